//! Attachment scores and tagging accuracy.

use sorites::__runtime::io::conllu::{Sentence, Word};
use sorites::__runtime::io::conllu_sentences;
use sorites::{Column, Error, TextFile};
use sorites_commands::say;

use crate::figures::Figures;

/// The sentences of some files, one at a time and each with its file.
fn sentences(files: &[TextFile]) -> impl Iterator<Item = Result<(&TextFile, Sentence), Error>> {
    files.iter().flat_map(|file| {
        let (own, error) =
            file.open().map_or_else(|error| (None, Some(error)), |it| (Some(it), None));
        let own = own.into_iter().flat_map(|reader| conllu_sentences(file.clone(), reader));
        own.chain(error.map(Err)).map(move |sentence| Ok((file, sentence?)))
    })
}

/// How many words there are of each kind.
#[derive(Default)]
struct Tally {
    words: usize,
    with_head: usize,
    attached: usize,
    related: usize,
    with_tag: usize,
    tagged: usize,
}

impl Tally {
    fn add(&mut self, gold: &Word, own: &Word) {
        let is_attached = gold.head().is_some() && gold.head() == own.head();
        let is_related = gold.relation().split(':').next() == own.relation().split(':').next();
        self.words += 1;
        self.with_head += usize::from(gold.head().is_some());
        self.attached += usize::from(is_attached);
        self.related += usize::from(is_attached && is_related);
        self.with_tag += usize::from(gold.tag().is_some());
        self.tagged += usize::from(gold.tag().is_some() && gold.tag() == own.tag());
    }
}

/// Over all words, punctuation included. A relation is compared without its subtype.
pub fn score(gold: &[TextFile], parses: &[TextFile]) -> Result<Figures, Error> {
    let (mut expected, mut found) = (sentences(gold), sentences(parses));
    let (mut tally, mut counts, mut misfit) = (Tally::default(), [0, 0], None);
    // The first parse that has no gold sentence, or else the last.
    let mut place = (&parses[0], 1);
    while let pair @ ((Some(_), _) | (_, Some(_))) =
        (expected.next().transpose()?, found.next().transpose()?)
    {
        place = pair
            .1
            .as_ref()
            .filter(|_| counts[1] <= counts[0])
            .map_or(place, |it| (it.0, it.1.line));
        counts =
            [counts[0] + usize::from(pair.0.is_some()), counts[1] + usize::from(pair.1.is_some())];
        let (Some((gold_file, gold)), Some((file, own))) = pair else { continue };
        if gold.tokens(Column::Form) != own.tokens(Column::Form) {
            let cause = format!("the words are not those at {}:{}", gold_file.name(), gold.line);
            misfit.get_or_insert_with(|| Error::malformed(&file.name(), own.line, cause));
        }
        gold.words.iter().zip(&own.words).for_each(|(gold, own)| tally.add(gold, own));
    }
    let name = Vec::from_iter(gold.iter().map(TextFile::name)).join(", ");
    if counts[0] != counts[1] {
        let cause =
            format!("the number of sentences is {} here, and {} in {name}", counts[1], counts[0]);
        return Err(Error::malformed(&place.0.name(), place.1, cause));
    }
    misfit.map_or(Ok(()), Err)?;
    for (filled, column, figures) in
        [(tally.with_head, "HEAD", "uas and las mean"), (tally.with_tag, "UPOS", "upos means")]
    {
        if filled == 0 && tally.words > 0 {
            say(format_args!(
                "warning: the {column} column of {name} has only `_`, so {figures} nothing"
            ));
        }
    }
    let part = |count: usize| count as f64 / tally.words.max(1) as f64;
    Ok(Figures {
        counts: vec![("sentences", counts[0]), ("words", tally.words)],
        parts: vec![
            ("uas", part(tally.attached)),
            ("las", part(tally.related)),
            ("upos", part(tally.tagged)),
        ],
    })
}
