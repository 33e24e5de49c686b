//! Transduction grammars as the papers define them, with every derivation listed. It knows nothing
//! of the rule files.

use sorites::Model;

/// A word of each sentence, either of which may be absent.
type Words = [Option<String>; 2];

enum Body {
    Words(Words),
    /// A nonterminal between words. For the second sentence too, the first are on its left.
    Around(Words, String, Words),
    /// Two nonterminals, of which the one at this place is never empty, and whether they swap.
    Two([String; 2], usize, bool),
}

/// The productions, each with its parent and the number of its fact.
pub struct Grammar {
    starts: Vec<(String, usize)>,
    productions: Vec<(String, Body, usize)>,
}

impl Grammar {
    /// From the facts of `itg`, `litg`, `ltg` or `plitg`.
    pub fn new(model: &Model) -> Grammar {
        let (mut starts, mut productions) = (Vec::new(), Vec::new());
        let has_preterminals = model.facts().any(|fact| fact.relation() == "move");
        let preterminal = |name: &str| format!("{name}{}", if has_preterminals { "'" } else { "" });
        let word = |term: &String| term.strip_prefix('"').map(|it| it.trim_end_matches('"').into());
        for (number, fact) in model.facts().enumerate().filter(|(_, fact)| fact.weight() > 0.0) {
            let arguments = fact.arguments();
            let mut parent = arguments[0].clone();
            let body = match (fact.relation(), &arguments[1..]) {
                ("start", []) => {
                    starts.push((parent, number));
                    continue;
                }
                ("stop", []) => Body::Words([None, None]),
                ("lex", [e, f]) => {
                    parent = preterminal(&parent);
                    Body::Words([word(e), word(f)])
                }
                ("rule", [order, b, c]) => {
                    Body::Two([b.clone(), c.clone()], 0, order == "inverted")
                }
                ("move", [way, x, b]) if way.ends_with("left") => {
                    Body::Two([preterminal(x), b.clone()], 0, way.starts_with("inverted"))
                }
                ("move", [way, x, b]) => {
                    Body::Two([b.clone(), preterminal(x)], 1, way.starts_with("inverted"))
                }
                ("rule", [e, f, b, g, h]) => {
                    Body::Around([word(e), word(f)], b.clone(), [word(g), word(h)])
                }
                ("rule", [way, e, f, b]) => {
                    let (mut sides, e_side) =
                        ([[None, None], [None, None]], usize::from(way.ends_with("right")));
                    sides[e_side][0] = word(e);
                    sides[e_side ^ usize::from(way.starts_with("inverted"))][1] = word(f);
                    let [left, right] = sides;
                    Body::Around(left, b.clone(), right)
                }
                _ => panic!("{fact} is no production"),
            };
            productions.push((parent, body, number));
        }
        Grammar { starts, productions }
    }

    /// The numbers of the facts that each derivation of a line uses.
    pub fn derivations(&self, line: &str) -> Vec<Vec<usize>> {
        let sides: Vec<Vec<_>> =
            line.split("|||").map(|it| it.split_whitespace().collect()).collect();
        let of = |(start, fact): &(String, usize)| {
            with(*fact, self.derive(start, [&sides[0], &sides[1]]))
        };
        self.starts.iter().flat_map(of).collect()
    }

    fn derive(&self, symbol: &str, [e, f]: [&[&str]; 2]) -> Vec<Vec<usize>> {
        let productions = self.productions.iter().filter(|production| production.0 == symbol);
        let derivations = productions.flat_map(|(_, body, fact)| {
            with(
                *fact,
                match body {
                    Body::Words(words) => {
                        let fits = [e, f]
                            .iter()
                            .zip(words)
                            .all(|(side, word)| side.iter().copied().eq(word.as_deref()));
                        Vec::from_iter(fits.then(Vec::new))
                    }
                    Body::Around(left, child, right) => {
                        let inner =
                            between(e, &left[0], &right[0]).zip(between(f, &left[1], &right[1]));
                        inner.map_or(vec![], |(e, f)| self.derive(child, [e, f]))
                    }
                    Body::Two(children, solid, swaps) => {
                        self.derive_two(children, *solid, *swaps, [e, f])
                    }
                },
            )
        });
        derivations.collect()
    }

    fn derive_two(
        &self,
        children: &[String; 2],
        solid: usize,
        swaps: bool,
        [e, f]: [&[&str]; 2],
    ) -> Vec<Vec<usize>> {
        let (mut all, is_itg) = (Vec::new(), !children[solid].ends_with('\''));
        for (i, j) in (0..=e.len()).flat_map(|i| (0..=f.len()).map(move |j| (i, j))) {
            let parts = if swaps {
                [[&e[..i], &f[j..]], [&e[i..], &f[..j]]]
            } else {
                [[&e[..i], &f[..j]], [&e[i..], &f[j..]]]
            };
            let is_empty = |place: usize| parts[place].iter().all(|side| side.is_empty());
            if is_empty(solid) || is_itg && is_empty(1) {
                continue;
            }
            for first in self.derive(&children[solid], parts[solid]) {
                let others = self.derive(&children[1 - solid], parts[1 - solid]);
                all.extend(others.into_iter().map(|other| [first.clone(), other].concat()));
            }
        }
        all
    }
}

fn with(fact: usize, derivations: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    derivations.into_iter().map(|facts| [facts, vec![fact]].concat()).collect()
}

fn between<'a>(
    side: &'a [&'a str],
    left: &Option<String>,
    right: &Option<String>,
) -> Option<&'a [&'a str]> {
    let [left, right] = [left, right].map(|word| Vec::from_iter(word.as_deref()));
    let end = side.len().checked_sub(right.len()).filter(|&end| end >= left.len())?;
    (side[..left.len()] == left && side[end..] == right).then(|| &side[left.len()..end])
}
