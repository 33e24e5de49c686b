//! Attachment scores and tagging accuracy.

use sorites::__runtime::io::conllu::Word;
use sorites::{Error, TextFile};

use super::document::Document;
use crate::figures::Figures;

/// Over all words, punctuation included. A relation is compared without its subtype.
pub fn score(gold: &TextFile, parses: &TextFile) -> Result<Figures, Error> {
    let (gold, parses) = (Document::read(gold)?, Document::read(parses)?);
    gold.check_words(&parses)?;
    let [expected, found] = [&gold, &parses].map(|it| it.sentences.iter().flat_map(|it| &it.words));
    let pairs = Vec::from_iter(expected.zip(found));
    let part = |is_right: &dyn Fn(&Word, &Word) -> bool| {
        pairs.iter().filter(|pair| is_right(pair.0, pair.1)).count() as f64
            / pairs.len().max(1) as f64
    };
    let is_attached = |gold: &Word, own: &Word| gold.head().is_some() && gold.head() == own.head();
    let is_related = |gold: &Word, own: &Word| {
        gold.relation().split(':').next() == own.relation().split(':').next()
    };
    Ok(Figures {
        counts: vec![("sentences", gold.sentences.len()), ("words", pairs.len())],
        parts: vec![
            ("uas", part(&is_attached)),
            ("las", part(&|gold, own| is_attached(gold, own) && is_related(gold, own))),
            ("upos", part(&|gold, own| gold.tag().is_some() && gold.tag() == own.tag())),
        ],
    })
}
