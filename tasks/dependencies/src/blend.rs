//! Blends several parses of a sentence into the tree with the most votes, after Sagae and Lavie (2006).

use rayon::prelude::*;
use sorites_runtime::Error;
use sorites_runtime::io::conllu::{Sentence, Word};

use crate::document::Document;
use crate::eisner::Eisner;
use crate::spanning_tree::{Arc, spanning_tree};
use crate::weights::{Weights, agree};

/// One error moves the logarithm of a weight by this over the number of held-out words. Later rounds take smaller steps.
const STEP: f64 = 50.0;

/// Finds the trees with the most votes.
pub struct Blender {
    /// Unless arcs may cross.
    eisner: Option<Eisner>,
}

/// Each parser's line for one word, with its vote.
type Voters<'a> = Vec<(&'a Word, f64)>;

impl Blender {
    /// It finds projective trees, unless `may_cross`.
    pub fn new(may_cross: bool) -> Result<Blender, Error> {
        Ok(Blender { eisner: (!may_cross).then(Eisner::new).transpose()? })
    }

    /// The blend of the sentence at a place. All but its heads and relations comes from the first parse.
    pub fn blend(
        &self,
        parses: &[Document],
        at: usize,
        weights: &Weights,
    ) -> Result<Sentence, Error> {
        let first = &parses[0].sentences[at];
        let voters = Vec::from_iter(first.words.iter().enumerate().map(|(place, word)| {
            Voters::from_iter(
                parses.iter().map(|it| &it.sentences[at].words[place]).zip(weights.votes(word)),
            )
        }));
        let mut blended = match &self.eisner {
            Some(eisner) => eisner.parse(first, |head, word| {
                votes(&voters[word - 1], |it| it.head() == Some(head))
            })?,
            None => with_spanning_tree(first.clone(), &voters),
        };
        for (word, voters) in blended.words.iter_mut().zip(&voters) {
            let own = voters
                .iter()
                .map(|it| it.0)
                .filter(|it| it.head().is_some() && it.head() == word.head());
            let support = |word: &Word| votes(voters, |it| agree(it, word));
            let likeliest = own.max_by(|a, b| support(a).total_cmp(&support(b)));
            word.attach(word.head(), likeliest.map(Word::relation));
        }
        Ok(blended)
    }

    /// Adjusts the weights as Samuelsson and others (2008) do, and returns those of the round with the fewest errors.
    ///
    /// Where the blend of the held-out parses is wrong, the parsers that voted for it lose weight, and those that were right gain some.
    pub fn learn(
        &self,
        mut weights: Weights,
        gold: &Document,
        parses: &[Document],
        rounds: usize,
    ) -> Result<Weights, Error> {
        let words: usize = gold.sentences.iter().map(|it| it.words.len()).sum();
        let (step, mut best) = (STEP / words as f64, (usize::MAX, weights.clone()));
        for round in 0..=rounds {
            let blends = (0..gold.sentences.len())
                .into_par_iter()
                .map(|at| self.blend(parses, at, &weights));
            let (blends, before, mut errors) =
                (blends.collect::<Result<Vec<_>, _>>()?, weights.clone(), 0);
            for (at, blend) in blends.iter().enumerate() {
                let pairs = blend.words.iter().zip(&gold.sentences[at].words).enumerate();
                for (place, (found, expected)) in pairs.filter(|(_, it)| !agree(it.0, it.1)) {
                    let words = || parses.iter().map(|it| &it.sentences[at].words[place]);
                    errors += 1;
                    // No weights would help where all the parsers are wrong.
                    let can_be_mended = words().any(|it| agree(it, expected));
                    for (parser, word) in words().enumerate().filter(|_| can_be_mended) {
                        let sign = f64::from(agree(word, expected)) - f64::from(agree(word, found));
                        weights.scale(found, parser, (sign * step / (round + 1) as f64).exp());
                    }
                }
            }
            best = if errors < best.0 { (errors, before) } else { best };
        }
        Ok(best.1)
    }
}

fn votes(voters: &Voters, is_for: impl Fn(&Word) -> bool) -> f64 {
    voters.iter().filter(|it| is_for(it.0)).map(|it| it.1).sum()
}

/// The votes go to labelled arcs. The root gets several dependents only if some parser gives it several.
fn with_spanning_tree(mut sentence: Sentence, voters: &[Voters]) -> Sentence {
    let roots = |parser: usize| voters.iter().filter(|it| it[parser].0.head() == Some(0)).count();
    let has_one_root = (0..voters.first().map_or(0, Vec::len)).all(|parser| roots(parser) <= 1);
    let all_votes: f64 = voters.iter().flatten().map(|it| it.1).sum();
    let (penalty, mut arcs) = (if has_one_root { all_votes } else { 0.0 }, Vec::new());
    for (voters, dependent) in voters.iter().zip(1..) {
        let proposed = voters
            .iter()
            .filter_map(|(word, _)| Some((word.head()?, votes(voters, |it| agree(it, word)))));
        arcs.extend(proposed.chain([(0, 0.0)]).map(|(head, score)| Arc {
            head,
            dependent,
            score: if head == 0 { score - penalty } else { score },
        }));
    }
    for (word, place) in sentence.words.iter_mut().zip(spanning_tree(voters.len() + 1, &arcs)) {
        word.attach(Some(arcs[place].head), None);
    }
    sentence
}
