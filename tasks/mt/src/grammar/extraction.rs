//! The phrase pairs that agree with some word links: no link leaves the pair, and at least one lies within it (Koehn, Och and Marcu, 2003).

use std::ops::Range;

use super::corpus::{Corpus, Links};
use super::rules::Grammar;

/// For each word of a pair's two sides, the stretch of the other side that its links reach, unless it has none.
pub(crate) struct Projections([Vec<Option<Range<usize>>>; 2]);

fn hull(a: Option<Range<usize>>, b: Range<usize>) -> Option<Range<usize>> {
    Some(a.map_or(b.clone(), |a| a.start.min(b.start)..a.end.max(b.end)))
}

impl Projections {
    pub fn new(lengths: [usize; 2], links: &Links) -> Projections {
        let [mut sources, mut targets] = lengths.map(|length| vec![None; length]);
        for &(i, j) in links {
            sources[i] = hull(sources[i].take(), j..j + 1);
            targets[j] = hull(targets[j].take(), i..i + 1);
        }
        Projections([sources, targets])
    }

    fn reach(&self, side: usize, span: Range<usize>) -> Option<Range<usize>> {
        self.0[side][span].iter().flatten().cloned().fold(None, hull)
    }

    /// The shortest stretch of the target that agrees with a span of the source.
    pub fn partner(&self, source: Range<usize>) -> Option<Range<usize>> {
        let target = self.reach(0, source.clone())?;
        let back = self.reach(1, target.clone())?;
        (source.start <= back.start && back.end <= source.end).then_some(target)
    }

    /// That stretch and those that add unlinked words to it, with at most so many words.
    fn partners(&self, source: Range<usize>, longest: usize) -> impl Iterator<Item = Range<usize>> {
        let is_free = |place: &usize| self.0[1][*place].is_none();
        self.partner(source).into_iter().flat_map(move |tight| {
            let before = (0..tight.start).rev().take(longest).take_while(is_free).count();
            let after = (tight.end..self.0[1].len()).take(longest).take_while(is_free).count();
            let starts = tight.start - before..=tight.start;
            starts.flat_map(move |start| {
                (tight.end..=(tight.end + after).min(start + longest)).map(move |end| start..end)
            })
        })
    }
}

/// Neither side of a pair has more than `longest` words.
pub(super) fn extract<'c>(corpus: &'c Corpus, links: &[Links], longest: usize) -> Grammar<'c> {
    let mut grammar = Grammar::default();
    for ([source, target], links) in corpus.biterminals().zip(links) {
        let projections = Projections::new([source.len(), target.len()], links);
        for start in 0..source.len() {
            for end in start + 1..=source.len().min(start + longest) {
                let partners = projections.partners(start..end, longest);
                partners.for_each(|span| grammar.add([&source[start..end], &target[span]], 1.0));
            }
        }
    }
    grammar
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_finds_just_the_pairs_that_the_definition_allows() {
        let (corpus, mut random) =
            (Corpus::of(&["a b c d e f/s t u v w x y"]), fastrand::Rng::with_seed(1));
        let [source, target] = corpus.biterminals().next().unwrap();
        let spans = |length: usize| {
            (0..length).flat_map(move |it| (it + 1..=length.min(it + 4)).map(move |end| it..end))
        };
        for _ in 0..200 {
            let links = Links::from_iter(
                (0..random.usize(..7)).map(|_| (random.usize(..6), random.usize(..7))),
            );
            let all = spans(6).flat_map(|own| spans(7).map(move |other| (own.clone(), other)));
            let expected = all.filter(|(own, other)| {
                links.iter().any(|it| own.contains(&it.0))
                    && links.iter().all(|it| own.contains(&it.0) == other.contains(&it.1))
            });
            let expected =
                BTreeSet::from_iter(expected.map(|(own, other)| [&source[own], &target[other]]));
            assert_eq!(extract(&corpus, &[links], 4).sorted(), Vec::from_iter(expected));
        }
    }
}
