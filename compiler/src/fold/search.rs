//! Chooses the order in which to multiply the parts of a body, by an estimate of the work.
//!
//! The estimate counts positions and labels at realistic sizes, and knows that a model holds few of
//! the combinations of labels that it could. Degree alone would often choose worse.

use std::rc::Rc;

use super::vars::{TERMS, Vars};

/// A typical number of positions in a sentence, and of values in a column of labels.
const POSITIONS: f64 = 25.0;
const LABELS: f64 = 30.0;
/// Relative to one lane of one product: looking up an axiom, and keeping an item in the chart.
const LOOKUP: f64 = 8.0;
const STORAGE: f64 = 2.0;
/// What is done once a model is shared by many inputs.
const ONCE: f64 = 0.01;
/// A vocabulary is far larger than a set of labels, and a word kept as a label has a row to itself.
const LOOSE_WORD: f64 = 1000.0;
/// Up to this many leaves every order is tried. Beyond it the cheapest pair goes first.
const EXHAUSTIVE: usize = 10;

/// What a part of a body depends on. The product of two parts is of the later kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Model,
    Axiom,
    Chart,
}

/// A body, reduced to which variables stand where.
pub(super) struct Problem {
    pub leaves: Vec<(Kind, Vars)>,
    pub head: Vars,
    /// The variables of each comparison, which stay until they have met.
    pub comparisons: Vec<Vars>,
    /// The variables of each item of the model.
    pub sparse: Vec<Vars>,
}

/// One way to multiply some of the leaves.
#[derive(Debug)]
pub(super) struct Product {
    pub leaves: u128,
    pub kind: Kind,
    /// The variables that its last step ranges over.
    pub vars: Vars,
    /// Those of them that the rest of the rule needs.
    pub kept: Vars,
    /// Its operands, each with whether it joins this step. Otherwise it is stored in the chart.
    pub operands: Option<[(Rc<Product>, bool); 2]>,
    cost: f64,
}

impl Problem {
    /// The cheapest product found, unless there are no leaves.
    pub fn solve(&self) -> Option<Rc<Product>> {
        let leaves = (0..self.leaves.len()).map(|leaf| Rc::new(self.leaf(leaf))).collect();
        if self.leaves.len() <= EXHAUSTIVE {
            self.exhaustively(leaves)
        } else {
            self.greedily(leaves)
        }
    }

    fn exhaustively(&self, leaves: Vec<Rc<Product>>) -> Option<Rc<Product>> {
        let mut best: Vec<Option<Rc<Product>>> = vec![None; 1 << leaves.len()];
        for set in 1..best.len() {
            let parts = std::iter::successors(Some(set), |&part| {
                Some((part - 1) & set).filter(|&part| part > 0)
            });
            let (splits, kept) = (parts.filter(|&part| part < set ^ part), self.kept(set as u128));
            let products = splits.filter_map(|part| {
                Some(self.multiply(best[part].as_ref()?, best[set ^ part].as_ref()?, kept))
            });
            let cheapest = products.min_by(|a, b| a.cost.total_cmp(&b.cost));
            best[set] =
                Some(cheapest.map_or_else(|| leaves[set.ilog2() as usize].clone(), Rc::new));
        }
        best.pop().flatten()
    }

    fn greedily(&self, mut parts: Vec<Rc<Product>>) -> Option<Rc<Product>> {
        loop {
            let pairs = parts
                .iter()
                .enumerate()
                .flat_map(|(i, a)| parts[i + 1..].iter().map(move |b| (a, b)));
            let products = pairs.map(|(a, b)| {
                let product = self.multiply(a, b, self.kept(a.leaves | b.leaves));
                // Parts with nothing in common are cheap to join now and dear to carry later.
                let is_apart = a.kept & b.kept == 0;
                (is_apart, product.cost - a.cost - b.cost + self.storage(&product), product)
            });
            let Some((.., product)) =
                products.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
            else {
                return parts.pop();
            };
            parts.retain(|part| part.leaves & product.leaves == 0);
            parts.push(Rc::new(product));
        }
    }

    fn leaf(&self, leaf: usize) -> Product {
        let (kind, vars) = self.leaves[leaf];
        Product {
            leaves: 1 << leaf,
            kind,
            vars,
            kept: self.kept(1 << leaf),
            operands: None,
            cost: 0.0,
        }
    }

    fn multiply(&self, a: &Rc<Product>, b: &Rc<Product>, kept: Vars) -> Product {
        // A kernel applies weights after its sum over positions, so a step can take in a part of
        // the model for free. A step that sums over a label would have to do so again for each.
        let is_open =
            |part: &Product| part.operands.is_none() || part.vars & TERMS == part.kept & TERMS;
        let joins = |part: &Product, other: &Product| match (part.kind, other.kind) {
            (Kind::Model, _) => true,
            (_, Kind::Model) => is_open(part),
            (Kind::Axiom, Kind::Axiom) => is_open(part) && is_open(other),
            (kind, _) => kind == Kind::Chart && part.operands.is_none(),
        };
        let operands = [(a.clone(), joins(a, b)), (b.clone(), joins(b, a))];
        let (mut kind, mut vars, mut looped, mut cost) = (Kind::Model, 0, 0, a.cost + b.cost);
        for (part, joins) in &operands {
            kind = kind.max(if *joins { part.kind } else { Kind::Chart });
            vars |= if *joins { part.vars } else { part.kept };
            looped |= if part.operands.is_none() && *joins { part.vars } else { part.kept };
            cost += if *joins { 0.0 } else { self.storage(part) };
        }
        let leaves = a.leaves | b.leaves;
        cost += match kind {
            Kind::Model => ONCE * self.size(looped),
            Kind::Axiom => {
                let entries = self.size(looped & !(self.vars(leaves, Kind::Axiom) & TERMS));
                LOOKUP * self.size(looped & !TERMS) + STORAGE * entries
            }
            Kind::Chart => self.size(looped),
        };
        Product { leaves, kind, vars, kept, operands: Some(operands), cost }
    }

    fn storage(&self, part: &Product) -> f64 {
        let words = part.kept
            & TERMS
            & self.vars(part.leaves, Kind::Axiom)
            & !self.vars(part.leaves, Kind::Chart);
        STORAGE * self.size(part.kept) * LOOSE_WORD.powi(words.count_ones() as i32)
    }

    /// The variables of those of `leaves` that are of one kind.
    fn vars(&self, leaves: u128, kind: Kind) -> Vars {
        let chosen = self
            .leaves
            .iter()
            .enumerate()
            .filter(|(index, leaf)| leaves >> index & 1 == 1 && leaf.0 == kind);
        chosen.fold(0, |vars, (_, leaf)| vars | leaf.1)
    }

    fn kept(&self, leaves: u128) -> Vars {
        let vars = |leaves| {
            [Kind::Model, Kind::Axiom, Kind::Chart]
                .iter()
                .fold(0, |vars, &kind| vars | self.vars(leaves, kind))
        };
        let inside = vars(leaves);
        let unmet = self.comparisons.iter().filter(|&&compared| compared & !inside != 0);
        inside & unmet.fold(self.head | vars(!leaves), |needed, compared| needed | compared)
    }

    /// How many values the variables take together. Within one item of the model, each variable
    /// after the first counts for its square root.
    fn size(&self, vars: Vars) -> f64 {
        let (mut terms, mut degree) = (vars & TERMS, 0.0);
        while let Some(together) =
            self.sparse.iter().map(|item| item & terms).max_by_key(|set| set.count_ones())
            && together.count_ones() > 1
        {
            degree += f64::from(together.count_ones() + 1) / 2.0;
            terms &= !together;
        }
        POSITIONS.powi((vars & !TERMS).count_ones() as i32)
            * LABELS.powf(degree + f64::from(terms.count_ones()))
    }
}
