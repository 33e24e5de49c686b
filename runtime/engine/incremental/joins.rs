//! Orders the search for the positions at which a rule applies, once all its labels are known.

use sorites_ir::{Comparison, Linear, Var};

use super::split::{BEYOND, LENGTH, Premise, Span, Split};

/// One rule, with a join for each premise that can set it off.
pub(super) struct Joins {
    pub split: Split,
    /// By the place of that premise. A rule that has premises in the chart starts from each of those, and
    /// any other from its first token.
    pub from_premise: Vec<Option<Join>>,
    /// The join of a rule that has neither.
    pub initial: Option<Vec<Op>>,
}

pub(super) struct Join {
    /// That of the premise which it starts from.
    pub span: Span,
    pub ops: Vec<Op>,
    /// The part that needs only the start of that premise, and not its end.
    pub before_end: Vec<Op>,
    /// Whether that part is all, and the head ends where the premise does. Right recursion goes through such joins.
    pub is_tail: bool,
}

pub(super) enum Op {
    Test(Linear, Comparison),
    /// Gives a variable the value of a sum, if that is a position.
    Solve(Var, Linear),
    /// Tries each position from that of `first`, or from zero. `is_reached` stops at the furthest that the engine has got to.
    Range {
        var: Var,
        first: Option<Var>,
        is_reached: bool,
    },
    /// Checks the word of the token that starts at a position.
    Token {
        premise: usize,
        at: Var,
    },
    /// Tries each item that has the premise's label and ends at `span.to`. If its start is not known, that is bound.
    Find {
        premise: usize,
        span: Span,
        is_start_known: bool,
    },
}

impl Joins {
    pub fn new(split: Split) -> Joins {
        let is_in_chart = |premise: &Premise| matches!(premise, Premise::Chart { .. });
        let first_token = split.premises.iter().position(|it| matches!(it, Premise::Token(_)));
        let first_token = first_token.filter(|_| !split.premises.iter().any(is_in_chart));
        let from_premise =
            split.premises.iter().enumerate().map(|(place, premise)| match *premise {
                Premise::Chart { span, is_weighted } => {
                    let is_factor = is_weighted && place < split.body;
                    Some(Join::new(
                        &split,
                        place,
                        span,
                        if split.is_weighted { is_factor } else { !is_weighted },
                    ))
                }
                Premise::Token(span) if Some(place) == first_token => {
                    Some(Join::new(&split, place, span, false))
                }
                _ => None,
            });
        let from_premise = Vec::from_iter(from_premise);
        let initial = from_premise
            .iter()
            .all(Option::is_none)
            .then(|| Order::new(&split, None, &[]).finish());
        Joins { split, from_premise, initial }
    }
}

impl Join {
    /// `may_be_tail` says that the premise and the head are both weighted, or both only true or false.
    fn new(split: &Split, premise: usize, span: Span, may_be_tail: bool) -> Join {
        let mut before_end = Order::new(split, Some(premise), &[span.from]);
        while before_end.take_determined(Some(span.to)) {}
        let is_tail = may_be_tail
            && span.from != span.to
            && before_end.premises.is_empty()
            && before_end.tests.is_empty()
            && split.head.to == span.to
            && before_end.is_bound[split.head.from.0];
        let ops = Order::new(split, Some(premise), &[span.from, span.to]).finish();
        Join { span, ops, before_end: before_end.ops, is_tail }
    }
}

/// A join while it is being ordered.
struct Order<'a> {
    split: &'a Split,
    is_bound: Vec<bool>,
    /// The places of the tokens and of the items of the chart that are still to be found.
    premises: Vec<usize>,
    tests: Vec<(Linear, Comparison)>,
    ops: Vec<Op>,
}

impl<'a> Order<'a> {
    fn new(split: &'a Split, given: Option<usize>, bound: &[Var]) -> Self {
        let mut is_bound = vec![false; split.variables()];
        bound.iter().chain(&[LENGTH, BEYOND]).for_each(|var| is_bound[var.0] = true);
        let is_sought = |&place: &usize| {
            Some(place) != given
                && matches!(split.premises[place], Premise::Token(_) | Premise::Chart { .. })
        };
        let premises = (0..split.premises.len()).filter(is_sought).collect();
        Order { split, is_bound, premises, tests: split.tests.clone(), ops: Vec::new() }
    }

    fn finish(mut self) -> Vec<Op> {
        loop {
            if self.take_determined(None) {
                continue;
            }
            let Some(range @ Op::Range { var, .. }) = self.next_range() else { return self.ops };
            self.is_bound[var.0] = true;
            self.ops.push(range);
        }
    }

    /// Takes a test or a premise that needs no range of positions, and that has no need of `unknown`. False if there is none.
    fn take_determined(&mut self, unknown: Option<Var>) -> bool {
        let op = (0..self.tests.len()).find_map(|test| self.take_test(test, unknown));
        let op = op.or_else(|| {
            [true, false].into_iter().find_map(|is_exact| {
                (0..self.premises.len()).find_map(|at| self.take_premise(at, is_exact, unknown))
            })
        });
        op.map(|op| self.ops.push(op)).is_some()
    }

    fn take_test(&mut self, test: usize, unknown: Option<Var>) -> Option<Op> {
        let (sum, how) = self.tests[test].clone();
        let op = match Vec::from_iter(sum.terms.iter().filter(|it| !self.is_bound[it.1.0]))[..] {
            [] => Op::Test(sum, how),
            [&(by, var)] if how == Comparison::Equal && by.abs() == 1 && Some(var) != unknown => {
                let others =
                    sum.terms.iter().filter(|it| it.1 != var).map(|&(own, it)| (-by * own, it));
                self.is_bound[var.0] = true;
                Op::Solve(var, Linear { terms: others.collect(), constant: -by * sum.constant })
            }
            _ => return None,
        };
        self.tests.remove(test);
        Some(op)
    }

    /// `is_exact` takes it only if both its positions are known.
    fn take_premise(&mut self, at: usize, is_exact: bool, unknown: Option<Var>) -> Option<Op> {
        let premise = self.premises[at];
        let op = match self.split.premises[premise] {
            Premise::Token(span) if self.is_bound[span.from.0] => {
                Op::Token { premise, at: span.from }
            }
            Premise::Chart { span, .. }
                if self.is_bound[span.to.0] && Some(span.from) != unknown =>
            {
                let is_start_known = self.is_bound[span.from.0];
                (is_start_known || !is_exact).then_some(())?;
                self.is_bound[span.from.0] = true;
                Op::Find { premise, span, is_start_known }
            }
            _ => return None,
        };
        self.premises.remove(at);
        Some(op)
    }

    /// The narrowest range that lets the join go on, unless it is complete.
    fn next_range(&self) -> Option<Op> {
        let spans = self.premises.iter().filter_map(|&place| match self.split.premises[place] {
            Premise::Chart { span, .. } => Some(span),
            _ => None,
        });
        if let Some(span) = spans.min_by_key(|span| !self.is_bound[span.from.0]) {
            let first = Some(span.from).filter(|from| self.is_bound[from.0]);
            return Some(Op::Range { var: span.to, first, is_reached: true });
        }
        let tested = self.tests.iter().flat_map(|test| &test.0.terms).map(|term| term.1);
        let mut vars = tested.chain([self.split.head.from, self.split.head.to]);
        let var = vars.find(|var| !self.is_bound[var.0])?;
        Some(Op::Range { var, first: None, is_reached: false })
    }
}
