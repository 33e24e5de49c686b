//! Rules with their labels and their positions apart, which is how the passes after checking see
//! them.

use std::collections::BTreeMap;

use sorites_ir::text::applied;
use sorites_ir::{
    Atom, Condition, Pattern, Relation, RelationId, Sort, TapeId, Var, Variable, Weight,
};

use crate::geometry::{Affine, Dim, Polyhedron};

/// An item of the chart.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub relation: RelationId,
    /// The arguments that are terms.
    pub label: Vec<Pattern>,
    pub positions: Vec<Affine>,
    /// Its place in the body of the rule before folding, if it stood there.
    pub slot: Option<usize>,
}

impl Item {
    pub fn label_vars(&self) -> impl Iterator<Item = Var> {
        self.label.iter().flat_map(Pattern::vars)
    }
}

/// A term that the positions determine: the token at a position, or the position as an integer.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Key {
    pub pattern: Pattern,
    /// The sentence whose token it is, if it is one.
    pub tape: Option<TapeId>,
    pub at: Affine,
    /// In a lattice a position does not determine the token, and tokens have weights.
    pub axiom: Option<Axiom>,
}

/// An item of a lattice.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Axiom {
    /// Its place in the body of the rule before folding.
    pub slot: usize,
    /// Where the token ends. Without that, the item is one of the lattice's ends.
    pub to: Option<Affine>,
}

impl Key {
    pub fn integer(var: Var, at: Affine) -> Key {
        Key { pattern: Pattern::Var(var), tape: None, at, axiom: None }
    }

    pub fn positions(&self) -> impl Iterator<Item = &Affine> {
        [&self.at].into_iter().chain(self.axiom.iter().flat_map(|axiom| &axiom.to))
    }
}

/// Braces whose inputs the positions determine. See [`sorites_ir::tensor::Computed`].
#[derive(Clone, Debug)]
pub(crate) struct Computed {
    pub builtin: usize,
    pub arguments: Vec<(Option<TapeId>, Affine)>,
}

/// What a clause multiplies and requires of its terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Body {
    pub premises: Vec<Item>,
    pub keys: Vec<Key>,
    /// Items of the model whose values are multiplied.
    pub factors: Vec<Atom>,
    /// Only the tensor engine has these. The others have a factor for each.
    pub formulas: Vec<Computed>,
    /// Conditions on terms and on the model. None mentions a position as such.
    pub conditions: Vec<Condition>,
}

impl Body {
    /// A body for each premise, key, factor and formula.
    pub fn leaves(&self) -> impl Iterator<Item = Body> {
        let premise = |item: &Item| Body { premises: vec![item.clone()], ..Body::default() };
        let key = |key: &Key| Body { keys: vec![key.clone()], ..Body::default() };
        let factor = |atom: &Atom| Body { factors: vec![atom.clone()], ..Body::default() };
        let chart = self.premises.iter().map(premise).chain(self.keys.iter().map(key));
        let formula = |own: &Computed| Body { formulas: vec![own.clone()], ..Body::default() };
        chart.chain(self.factors.iter().map(factor)).chain(self.formulas.iter().map(formula))
    }

    pub fn append(&mut self, other: Body) {
        self.premises.extend(other.premises);
        self.keys.extend(other.keys);
        self.factors.extend(other.factors);
        self.formulas.extend(other.formulas);
        self.conditions.extend(other.conditions);
    }

    pub fn positions(&self) -> impl Iterator<Item = &Affine> {
        self.premises
            .iter()
            .flat_map(|item| &item.positions)
            .chain(self.keys.iter().flat_map(Key::positions))
            .chain(self.formulas.iter().flat_map(|it| &it.arguments).map(|it| &it.1))
    }

    /// Every occurrence of a term variable.
    pub fn term_vars(&self) -> Vec<Var> {
        let keys = self.keys.iter().flat_map(|key| key.pattern.vars());
        let model = self
            .factors
            .iter()
            .flat_map(Atom::vars)
            .chain(self.conditions.iter().flat_map(Condition::vars));
        self.premises.iter().flat_map(Item::label_vars).chain(keys).chain(model).collect()
    }
}

/// A rule over one convex set of positions. Once folded it has keys, or at most two premises.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    /// The index of the author's rule that it is a part of.
    pub origin: usize,
    pub head: Item,
    pub weight: Weight,
    pub body: Body,
    /// Over `Dim::Var(v)` for each position variable `Var(v)`.
    pub domain: Polyhedron,
    pub variables: Vec<Variable>,
    /// The position variables that equations have removed, in terms of the others.
    pub solved: BTreeMap<Dim, Affine>,
    /// If it only copies a scored relation or an array from the input into the chart, the place of that.
    pub scored: Option<usize>,
}

impl Clause {
    /// A new variable for a term.
    pub fn fresh_variable(&mut self) -> Var {
        Variable::fresh(&mut self.variables, Sort::Term)
    }

    /// The clause much as a rule file would spell it, without its conditions.
    pub fn show(&self, relations: &[Relation]) -> String {
        if self.scored.is_some() {
            return format!("{}, as the input gives it", relations[self.head.relation.0].name);
        }
        // Variables that the author has not named get a number, where two could be confused.
        let name = |var: usize| match &self.variables[var].0 {
            name if name.starts_with('#') || name == "_" && self.variables[var].1 != Sort::Term => {
                format!("_{var}")
            }
            name => name.clone(),
        };
        let term = |pattern: &Pattern| {
            let is_whole = |it: &&Condition| matches!(it, Condition::Match(var, _) if pattern.var() == Some(*var));
            match self.body.conditions.iter().find(is_whole) {
                Some(Condition::Match(_, parts)) => parts.show_with(&|var| name(var.0)),
                _ => pattern.show_with(&|var| name(var.0)),
            }
        };
        let position = |affine: &Affine| {
            affine.show(|dim| match dim {
                Dim::Var(var) => name(var),
                _ => "N".to_string(),
            })
        };
        let item = |item: &Item| {
            let label = item.label.iter().map(term);
            relations[item.relation.0].show(label, item.positions.iter().map(position))
        };
        let keys = self.body.keys.iter().map(|key| {
            let name = match key {
                Key { axiom: Some(Axiom { to: None, .. }), at, .. } => {
                    return format!("end({})", position(at));
                }
                Key { tape: Some(_), .. } => "token",
                Key { tape: None, .. } => "integer",
            };
            applied(name, [term(&key.pattern)].into_iter().chain(key.positions().map(position)))
        });
        let weight = (!self.weight.is_one()).then(|| self.weight.to_string());
        let factors =
            self.body.factors.iter().map(|atom| {
                applied(&relations[atom.relation.0].name, atom.arguments.iter().map(term))
            });
        let body: Vec<_> = weight
            .into_iter()
            .chain(factors)
            .chain(self.body.formulas.iter().map(|_| "{...}".to_string()))
            .chain(self.body.premises.iter().map(item))
            .chain(keys)
            .collect();
        format!(
            "{} += {}",
            item(&self.head),
            if body.is_empty() { "1".to_string() } else { body.join(" * ") }
        )
    }
}
