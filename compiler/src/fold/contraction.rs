//! Folds a clause for the tensor engine, whose steps multiply any number of items.
//!
//! A part of a body gets a step of its own only where that saves work, as when a variable can be summed out
//! early. A word is no variable here, since its position fixes it: a partial result keeps the position.

use sorites_ir::{Comparison, Condition, Var, Weight};

use super::folded::Folded;
use super::vars::{MAX_VARIABLES, TERMS, Vars, body_vars, item_vars, position, positions, terms};
use crate::clause::{Body, Clause, Key};
use crate::geometry::Dim;

/// Every subset of a body is tried, so a longer body stays whole.
const MAX_LEAVES: usize = 10;
/// Relative to reading an operand: gathering one by its words, and keeping an item in the chart.
const GATHER: f64 = 4.0;
const STORAGE: f64 = 3.0;

/// What the estimate takes a model and an input to be like.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    positions: f64,
    labels: f64,
    /// Whether a table has few of the combinations of its labels.
    is_sparse: bool,
    /// Whether an operand that has only the head's variables is multiplied in after the sum.
    hoists: bool,
    /// Whether labels are too few for vectors, so that even a table with labels is gathered if a word selects it.
    gathers: bool,
}

impl Sizes {
    /// Long inputs under a small model, and then the opposite. The third are so small that hardly any fold pays, as in a
    /// very sparse chart. Under the last it pays to look up a word's weights once an input.
    pub const ALL: [Sizes; 4] = [
        Sizes { positions: 100.0, labels: 10.0, is_sparse: true, hoists: true, gathers: false },
        Sizes { positions: 30.0, labels: 300.0, is_sparse: false, hoists: false, gathers: false },
        Sizes { positions: 2.0, labels: 2.0, is_sparse: true, hoists: false, gathers: false },
        Sizes { positions: 30.0, labels: 2.0, is_sparse: false, hoists: true, gathers: true },
    ];
}

/// Adds clauses that together compute `clause`, whose factors are tables over plain variables.
pub(crate) fn split(mut clause: Clause, sizes: Sizes, folded: &mut Folded) {
    while let Some(part) = Contraction::new(&clause, sizes).best_part() {
        let (stored, rest) = Contraction::new(&clause, sizes).store(part, folded);
        split(stored, sizes, folded);
        clause = rest;
    }
    folded.clauses.push(clause);
}

/// A premise or a table.
struct Leaf {
    body: Body,
    vars: Vars,
    /// What reading one of its elements costs.
    cost: f64,
}

/// Some of the leaves, as the bits of a word.
type Leaves = u32;

struct Contraction<'a> {
    clause: &'a Clause,
    sizes: Sizes,
    leaves: Vec<Leaf>,
    head: Vars,
    /// The variables of each key, condition and constraint. They stay until one step has them all.
    filters: Vec<Vars>,
}

impl<'a> Contraction<'a> {
    fn new(clause: &'a Clause, sizes: Sizes) -> Self {
        let leaves = clause.body.leaves().filter(|it| it.keys.is_empty()).map(|body| {
            let (own, vars) = (body_vars(&body), roots(clause, body_vars(&body)));
            let is_gathered = body.premises.is_empty()
                && own != 0
                && (vars & TERMS == 0 || sizes.gathers && vars & !TERMS != 0);
            Leaf { body, vars, cost: if is_gathered { 1.0 + GATHER } else { 1.0 } }
        });
        let keys = clause.body.keys.iter().map(key_vars);
        let conditions = clause.body.conditions.iter().map(|it| terms(it.vars()));
        let constraints = clause.domain.constraints().map(|it| positions([&it]));
        Contraction {
            clause,
            sizes,
            leaves: leaves.collect(),
            head: roots(clause, item_vars(&clause.head)),
            filters: keys
                .chain(conditions)
                .chain(constraints)
                .map(|it| roots(clause, it))
                .collect(),
        }
    }

    fn chosen(&self, leaves: Leaves) -> impl Iterator<Item = &Leaf> {
        self.leaves
            .iter()
            .zip(0..)
            .filter(move |it| leaves.unbounded_shr(it.1) & 1 == 1)
            .map(|it| it.0)
    }

    fn vars(&self, leaves: Leaves) -> Vars {
        self.chosen(leaves).fold(0, |vars, leaf| vars | leaf.vars)
    }

    /// The variables that the rule still has once `part` is a step of its own.
    fn outside(&self, part: Leaves) -> Vars {
        let unmet = self.filters.iter().filter(|&&filter| filter & !self.vars(part) != 0);
        unmet.fold(self.head | self.vars(!part), |vars, filter| vars | filter)
    }

    /// The leaves that it saves most to multiply first, if that saves anything.
    fn best_part(&self) -> Option<Leaves> {
        let all = (self.leaves.len() <= MAX_LEAVES).then(|| (1 << self.leaves.len()) - 1)?;
        let whole = self.cost(all, None, self.outside(0), self.head);
        let costs = (1..all).map(|part| {
            let (inside, outside) = (self.vars(part), self.outside(part));
            let kept = inside & outside;
            let stored = self.cost(part, None, inside, kept) + STORAGE * self.size(kept, 0);
            (part, stored + self.cost(!part, Some(kept), outside, self.head))
        });
        costs.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|it| it.1 < whole).map(|it| it.0)
    }

    /// That of a step over `vars` which multiplies some leaves, and any partial result.
    fn cost(&self, leaves: Leaves, partial: Option<Vars>, vars: Vars, head: Vars) -> f64 {
        let operands =
            self.chosen(leaves).map(|it| (it.vars, it.cost)).chain(partial.map(|it| (it, 1.0)));
        let points = |own: Vars| {
            self.size(if self.sizes.hoists && own & !head == 0 { head } else { vars }, leaves)
        };
        self.size(vars, leaves)
            + operands.filter(|it| it.0 != 0).map(|(own, cost)| cost * points(own)).sum::<f64>()
    }

    /// How many values some variables take together, as far as the tables among `leaves` allow.
    fn size(&self, vars: Vars, leaves: Leaves) -> f64 {
        let (mut labels, mut degree) = (vars & TERMS, 0.0);
        for table in
            self.chosen(leaves).filter(|it| self.sizes.is_sparse && it.body.premises.is_empty())
        {
            let together = (table.vars & labels).count_ones();
            degree += if together > 0 { 0.75 + 0.25 * f64::from(together) } else { 0.0 };
            labels &= !table.vars;
        }
        let equations = self.clause.body.conditions.iter().filter(|it| {
            let own = roots(self.clause, terms(it.vars()));
            matches!(
                it,
                Condition::Integers(_, Comparison::Equal)
                    | Condition::Terms(_, Comparison::Equal, _)
            ) && own & !vars == 0
                && own & TERMS != 0
        });
        degree += f64::from(labels.count_ones()) - equations.count() as f64;
        self.sizes.positions.powi((vars & !TERMS).count_ones() as i32)
            * self.sizes.labels.powf(degree.max(0.0))
    }

    /// A clause that multiplies `part`, and the rest of the rule with the result in its place.
    fn store(&self, part: Leaves, folded: &mut Folded) -> (Clause, Clause) {
        let (inside, outside) = (self.vars(part), self.outside(part));
        let kept = (0..MAX_VARIABLES).map(Var).filter(|&var| terms([var]) & inside & outside != 0);
        let dims =
            (0..MAX_VARIABLES).map(Dim::Var).filter(|&dim| position(dim) & inside & outside != 0);
        let result = folded.add_partial_result(self.clause, kept.collect(), dims.collect());
        let mut rest = self.over(!part, outside, self.clause.clone());
        rest.body.premises.push(result.clone());
        let stored = self.over(
            part,
            inside,
            Clause { head: result, weight: Weight::ONE, ..self.clause.clone() },
        );
        (stored, rest)
    }

    /// `clause` with only these leaves, and with all that the rule requires of `vars`.
    fn over(&self, leaves: Leaves, vars: Vars, clause: Clause) -> Clause {
        let (whole, mut body) = (&self.clause.body, Body::default());
        let is_within = |own: Vars| roots(self.clause, own) & !vars == 0;
        self.chosen(leaves).for_each(|leaf| body.append(leaf.body.clone()));
        body.conditions
            .extend(whole.conditions.iter().filter(|it| is_within(terms(it.vars()))).cloned());
        let keys = Vec::from_iter(whole.keys.iter().filter(|key| is_within(key_vars(key))));
        let used = terms(body.term_vars()) | item_vars(&clause.head);
        let is_idle = |key: &Key| {
            let is_alone = keys.iter().filter(|other| other.pattern == key.pattern).count() == 1;
            is_alone && key.pattern.var().is_some_and(|var| terms([var]) & used == 0)
        };
        body.keys.extend(keys.iter().filter(|key| !is_idle(key)).map(|&key| key.clone()));
        Clause { body, domain: clause.domain.project(|dim| position(dim) & !vars == 0), ..clause }
    }
}

fn key_vars(key: &Key) -> Vars {
    terms(key.pattern.vars()) | positions([&key.at])
}

/// The same variables, but each that a key fixes is replaced by the positions of its first key.
fn roots(clause: &Clause, vars: Vars) -> Vars {
    clause.body.keys.iter().fold(vars, |vars, key| match terms(key.pattern.vars()) & vars {
        0 => vars,
        fixed => vars & !fixed | positions([&key.at]),
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::program;

    /// How many steps add to the chart, in each folding.
    fn steps(rules: &str) -> Vec<usize> {
        let plan = crate::plan(&program(rules)).tensor.unwrap();
        let is_sum = |it: &&sorites_ir::tensor::Step| {
            matches!(it.action, sorites_ir::tensor::Action::Add(_))
        };
        plan.foldings.iter().map(|it| it.steps.iter().filter(is_sum).count()).collect()
    }

    #[test]
    fn weights_that_words_select_stay_in_their_step() {
        assert_eq!(
            steps(
                "goal += word(A, I, _) * word(B, J, _) * word(C, K, _) * p(A, B, C) for I < J, J < K."
            ),
            [1]
        );
    }

    #[test]
    fn a_chain_of_matrices_is_multiplied_pairwise() {
        let rules = "m(I, J) += word(_, I, J). goal += m(I, J) * m(J, K) * m(K, L) * m(L, I).";
        assert!(
            steps(&rules.replace("word(_, I, J)", "word(_, I, _) * word(_, J, _)"))
                .iter()
                .all(|&it| it > 2)
        );
    }
}
