//! A tensor parser as data.
//!
//! Here a label is an index like a position: the terms that a variable can take are numbered. A relation
//! is then an array, and a step is a sum of products of array elements whose indices are linear in its
//! variables. The plan leaves open what depends on the sizes of the model and the input: the order of
//! the loops, which arrays are sparse, and which of several foldings to run.

use crate::bucket::Node;
use crate::ids::{DomainId, IndexVec, RelationId, StepId, StoreId, TableId, TapeId, Var};
use crate::linear::{Linear, Quotient};
use crate::rule::{self, Pattern};

/// All that the tensor engine needs.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The variables that all steps share.
    pub globals: Globals,
    /// The sets of terms that variables range over.
    pub domains: IndexVec<DomainId, Domain>,
    /// The ground terms that steps mention, each with the domain that numbers it.
    pub constants: Vec<(DomainId, Pattern)>,
    /// What steps read of the model.
    pub tables: IndexVec<TableId, Table>,
    /// The store of the goal.
    pub goal: StoreId,
    /// Ways to fill the chart, which all give the author's items the same values.
    pub foldings: Vec<Folding>,
    /// The author's rules, unfolded, for finding the edges into an item.
    pub rules: Vec<Rule>,
}

impl Plan {
    /// The computed weights of its rules. If there are any, they are all of the program's built-in predicates.
    pub fn formulas(&self) -> impl Iterator<Item = &Computed> {
        self.rules.iter().flat_map(|it| &it.step.formulas)
    }
}

/// How many there are of each kind of shared variable. They are numbered in this order, before those of a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Globals {
    /// Each has a variable for its length.
    pub sentences: usize,
    /// The counters of the loops over buckets, from the outermost.
    pub buckets: usize,
    /// Each has a variable for its first number, and one for its last.
    pub domains: usize,
    /// Each has a variable for its number.
    pub constants: usize,
}

impl Globals {
    /// The counter of a loop over buckets.
    pub fn bucket(self, depth: usize) -> Var {
        Var(self.sentences + depth)
    }

    /// The first and the last number of a domain.
    pub fn ends(self, domain: DomainId) -> [Var; 2] {
        [0, 1].map(|end| Var(self.sentences + self.buckets + 2 * usize::from(domain) + end))
    }

    /// What is at least zero where `number` lies within a domain.
    pub fn within(self, domain: DomainId, number: &Linear) -> [Linear; 2] {
        let [first, last] = self.ends(domain).map(Linear::from);
        [number.plus(-1, &first), last.plus(-1, number)]
    }

    /// The number of a constant.
    pub fn constant(self, place: usize) -> Var {
        Var(self.sentences + self.buckets + 2 * self.domains + place)
    }

    /// A variable of a step, or a position of an item in a [`Store`].
    pub fn local(self, place: usize) -> Var {
        Var(self.constant(self.constants).0 + place)
    }
}

/// The terms that some variables and columns of labels can take. Those that meet in a rule share one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Domain {
    /// It has the terms that all the columns of any one of these lists have, and its constants.
    pub columns: Vec<Vec<Column>>,
    /// It also has every word of these sentences.
    pub words: Vec<TapeId>,
    /// Whether a token is looked up in it. It then has one more number, for any word that it lacks.
    pub has_tokens: bool,
    /// Whether steps do arithmetic on it. Its terms must then be integers, and each is its own number.
    pub is_numeric: bool,
}

/// A column of a table that limits a variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    /// The table.
    pub table: TableId,
    /// Its place there.
    pub place: usize,
    /// Another column that the rule matches with the tokens of a sentence, if there is one.
    pub key: Option<(usize, TapeId)>,
}

/// Items of the model that a rule multiplies or requires, joined into one relation.
#[derive(Clone, Debug)]
pub struct Table {
    /// It has a row for each way in which this rule applies. The arguments of the head are the columns,
    /// and the relation of the head means nothing.
    pub rule: rule::Rule,
    /// For each column.
    pub domains: Vec<DomainId>,
}

impl Table {
    /// If not, it only says which numbers a rule allows, and each of its rows weighs one.
    pub fn has_weights(&self) -> bool {
        !self.rule.body.is_empty()
    }

    /// Whether several rows can agree on all columns, since its weights have a variable that is no column.
    pub fn may_repeat(&self) -> bool {
        let columns = self.rule.head.vars();
        self.rule.body.iter().flat_map(|it| it.vars()).any(|var| !columns.contains(&var))
    }
}

/// The rules as steps, with an order.
#[derive(Clone, Debug)]
pub struct Folding {
    /// Those of partial results come last, so the others have the same numbers in every folding.
    pub stores: IndexVec<StoreId, Store>,
    /// The work.
    pub steps: IndexVec<StepId, Step>,
    /// It has no [`Node::Loop`], since a step solves each looping bucket.
    pub order: Vec<Node>,
}

/// The items of one relation, as an array with an axis for each label and for each of its own `axes`.
#[derive(Clone, Debug, PartialEq)]
pub struct Store {
    /// The name of the relation.
    pub name: String,
    /// The relation, if it is one of the author's.
    pub relation: Option<RelationId>,
    /// Whether its items are only true or false.
    pub boolean: bool,
    /// For each label.
    pub domains: Vec<DomainId>,
    /// For each axis, the index of an item's positions and how many values that takes.
    pub axes: Vec<(Linear, Linear)>,
    /// How many positions an item has.
    pub positions: usize,
    /// What is at least zero wherever an item can lie.
    pub invariant: Vec<Linear>,
    /// Its latest rows, if the rest of its recursion reads no others.
    pub window: Option<Window>,
    /// The axes of which only a short stretch is in use at a time.
    pub bands: Vec<Band>,
}

/// That an axis of a store keeps near a line, as under `for I - J <= 50, J - I <= 50`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Band {
    /// The place of that axis among the store's own.
    pub axis: usize,
    /// The place of an earlier axis, along which the band runs. That one has no band itself.
    pub along: usize,
    /// The least index of `axis`, in terms of the lengths and of the first local variable, which is the index of `along`.
    pub first: Quotient,
    /// How many indices of `axis` are in use at two neighbouring ones of `along`, at most.
    pub width: i64,
}

/// The latest rows of a store, along an axis that goes with the outermost loop over buckets.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// The place of that axis among the store's own.
    pub axis: usize,
    /// The index of the present bucket's row.
    pub present: Linear,
    /// How many rows are read, the present one among them.
    pub rows: usize,
    /// Whether each step keeps to fixed rows within a bucket. A new row can then take the place of an old one.
    pub is_circular: bool,
}

/// Does something to the head, for all values of its variables that meet the constraints.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// What it does.
    pub action: Action,
    /// It has labels only if the action is [`Action::Add`].
    pub head: Item,
    /// The items of the chart that are multiplied.
    pub premises: Vec<Item>,
    /// The place of a premise that lies in the head's own looping bucket, and so has no value yet. The step then only
    /// lists its edges from that premise, for the next [`Action::Solve`].
    pub looping: Option<usize>,
    /// The tables that are multiplied, each with its indices.
    pub lookups: Vec<(TableId, Vec<Linear>)>,
    /// The computed weights that are multiplied.
    pub formulas: Vec<Computed>,
    /// The words that must be in the input.
    pub tokens: Vec<Token>,
    /// What must be at least zero.
    pub constraints: Vec<Linear>,
    /// What must not be zero.
    pub inequations: Vec<Linear>,
    /// The name of each variable, and its domain unless it counts positions.
    pub variables: Vec<(String, Option<DomainId>)>,
}

impl Step {
    /// Every expression in it, but for those of the steps within its action.
    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Linear> {
        let items = self.premises.iter_mut().chain([&mut self.head]);
        let mut all =
            Vec::from_iter(items.flat_map(|it| it.labels.iter_mut().chain(&mut it.positions)));
        all.extend(self.lookups.iter_mut().flat_map(|it| &mut it.1));
        all.extend(self.formulas.iter_mut().flat_map(|it| &mut it.arguments).map(|it| &mut it.1));
        all.extend(self.tokens.iter_mut().flat_map(|it| [&mut it.at, &mut it.number]));
        all.into_iter().chain(&mut self.constraints).chain(&mut self.inequations)
    }
}

/// What a [`Step`] does to its head.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Sets it to zero, under every label.
    Clear,
    /// Adds the product, times the constant of the author's rule with this index if there is one.
    Add(Option<usize>),
    /// Gives it the values of the arcs, the spans or the [`Array`](crate::Array) with this place.
    Copy(usize),
    /// Sums over the cycles of these steps, which have no positions and one premise each. The premises of
    /// this step are the other stores on those cycles.
    Close(Vec<Step>),
    /// Sums over the paths of the edges that have been listed for its looping bucket. See [`Step::looping`].
    Solve,
    /// Marks it complete. If it is only true or false, any value but zero becomes one.
    Finish,
}

/// An item of the chart.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// Its store.
    pub store: StoreId,
    /// The numbers of its terms.
    pub labels: Vec<Linear>,
    /// Its positions.
    pub positions: Vec<Linear>,
}

/// Braces that are worked out where a step needs them, so that they have no table.
#[derive(Clone, Debug, PartialEq)]
pub struct Computed {
    /// Their place among the program's built-in predicates.
    pub builtin: usize,
    /// Each input of that. With a sentence it is the token that starts at a position, and without one the position itself.
    pub arguments: Vec<(Option<TapeId>, Linear)>,
}

/// That the token which starts at a position has some number.
#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    /// The sentence.
    pub tape: TapeId,
    /// The position.
    pub at: Linear,
    /// The domain that numbers it.
    pub domain: DomainId,
    /// The number.
    pub number: Linear,
}

/// One of the author's rules, or one convex part of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    /// Its index among the program's.
    pub index: usize,
    /// It as one step, in no bucket.
    pub step: Step,
    /// Where that step has each item of the author's body.
    pub body: Vec<Part>,
}

/// Where a step has an item of the author's body.
#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    /// It is this premise.
    Premise(usize),
    /// It is in the rule of this lookup's table, at this place of the body.
    Factor(usize, usize),
    /// It is this one of the computed weights.
    Formula(usize),
    /// It is the token that starts at a position.
    Token(TapeId, Linear),
    /// It is the end of a sentence.
    End(TapeId),
}
