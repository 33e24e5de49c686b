//! A checked program: its relations, rules and declarations.

use std::collections::BTreeSet;

use crate::builtin::{Builtin, Droppable};
use crate::ids::{RelationId, TapeId, Var};
use crate::linear::Linear;
use crate::relation::{Relation, Role, Sort};
use crate::rule::{Atom, Comparison, Condition, Pattern, Rule};
use crate::weight::{Aggregator, Weight};

/// A rule file that has passed the checks.
#[derive(Clone, Debug)]
pub struct Program {
    /// Every relation, indexed by [`RelationId`].
    pub relations: Vec<Relation>,
    /// The inference rules, in the order of the file.
    pub rules: Vec<Rule>,
    /// What the numbers in a model, and those in an example, mean to these rules.
    pub aggregator: Aggregator,
    /// The sentences of an input, indexed by [`TapeId`].
    pub tapes: Vec<Tape>,
    /// The arcs and the spans that come with an input.
    pub scored: Vec<Scored>,
    /// The relation whose one item gives an input its value.
    pub goal: RelationId,
    /// What to report from a derivation.
    pub outputs: Vec<Output>,
    /// The `normalize` declarations.
    pub groups: Vec<Group>,
    /// The facts that `fixed` lines name.
    pub fixed: Vec<Atom>,
    /// The `init` and `seed` rules.
    pub inits: Vec<Init>,
    /// The relations that `agree` lines name. Each has one rule that reads the model, and that looks
    /// up a parameter by tokens.
    pub agreements: Vec<RelationId>,
    /// The `estimate` rules.
    pub estimates: Vec<Estimate>,
    /// The `beam` declarations.
    pub beams: Vec<Beam>,
    /// The relations that are declared to be filters.
    pub filters: Vec<RelationId>,
    /// The relation that the `coarsen` line names. It pairs a term with the one that stands for it in a coarse pass.
    pub coarsening: Option<RelationId>,
    /// The name of the outputs that spell a string for a language model to weigh.
    pub rescored: Option<String>,
    /// The relations that `input facts` lines name.
    pub example_facts: Vec<ExampleFacts>,
    /// The uses of built-in predicates.
    pub builtins: Vec<Builtin>,
    /// The rules whose heads may be dropped.
    pub droppable: Vec<Droppable>,
    /// If there are `posterior` lines, the passes that they ask for and then the one for `goal` itself.
    pub passes: Vec<Pass>,
}

impl Program {
    /// The relation with this id.
    pub fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0]
    }

    /// The relations that play `role`.
    pub fn relations_with(&self, role: Role) -> impl Iterator<Item = RelationId> {
        (0..self.relations.len()).map(RelationId).filter(move |&id| self.relation(id).role == role)
    }

    /// The rules whose head plays `role`, each with its index.
    pub fn rules_for(&self, role: Role) -> impl Iterator<Item = (usize, &Rule)> {
        let rules = self.rules.iter().enumerate();
        rules.filter(move |(_, rule)| self.relation(rule.head.relation).role == role)
    }

    /// The `output` lines that the `rescore` line names.
    pub fn rescored_outputs(&self) -> impl Iterator<Item = &Output> {
        self.outputs.iter().filter(|it| self.rescored.as_ref() == Some(&it.name))
    }

    /// The place of a relation among the scored ones, if it is one.
    pub fn scored_place(&self, relation: RelationId) -> Option<usize> {
        self.scored.iter().position(|scored| scored.relation == relation)
    }

    /// The built-in predicate whose facts these are, if any.
    pub fn builtin(&self, relation: RelationId) -> Option<&Builtin> {
        self.builtins.iter().find(|builtin| builtin.relation == relation)
    }

    /// Whether the rules read facts other than the model's.
    pub fn needs_more_facts(&self) -> bool {
        self.relations.iter().any(|it| matches!(it.role, Role::Example | Role::Computed))
    }

    /// The inference rules, and those that built-in predicates add.
    pub fn rules_and_demands(&self) -> impl Iterator<Item = &Rule> {
        let added = self
            .builtins
            .iter()
            .flat_map(|it| [&it.calls].into_iter().chain(it.operation.negated()));
        self.rules.iter().chain(added)
    }

    /// Whether a rule cannot be run without an input.
    pub fn reads_input(&self, rule: &Rule) -> bool {
        rule.variables.iter().any(|it| it.1 != Sort::Term)
            || rule
                .premises()
                .any(|it| matches!(self.relation(it.relation).role, Role::Input | Role::Chart))
    }

    /// Whether examples bring facts of their own, or earlier passes give them some.
    pub fn has_facts_for_each_input(&self) -> bool {
        !self.example_facts.is_empty() || !self.passes.is_empty()
    }

    /// The facts that are read within braces.
    pub fn facts_in_braces(&self) -> impl Iterator<Item = &Atom> {
        self.builtins.iter().flat_map(|builtin| builtin.operation.facts())
    }

    /// Whether there is just one sentence, and no rule reads it. An example may then be its facts alone.
    pub fn ignores_its_sentence(&self) -> bool {
        let mut premises = self.rules_and_demands().flat_map(Rule::premises);
        matches!(self.tapes[..], [tape] if tape.kind.has_words())
            && premises.all(|it| self.relation(it.relation).role != Role::Input)
    }

    /// Whether any input is a row of trees.
    pub fn reads_trees(&self) -> bool {
        self.tapes.iter().any(|tape| tape.kind == TapeKind::Trees)
    }

    /// Whether it matters to some rule which word a token has, and not only where it lies.
    pub fn reads_words(&self) -> bool {
        self.tapes.iter().any(|tape| self.reads_words_of(tape))
    }

    /// The same for the tokens of one sentence.
    pub fn reads_words_of(&self, tape: &Tape) -> bool {
        self.rules.iter().any(|rule| {
            let is_token = |atom: &&Atom| tape.token == atom.relation;
            let atoms = rule.body.iter().chain([&rule.head]).map(Atom::vars);
            let uses = Vec::from_iter(atoms.chain(rule.conditions.iter().map(Condition::vars)));
            let is_shared = |var| uses.iter().filter(|vars| vars.contains(&var)).count() > 1;
            rule.premises()
                .filter(is_token)
                .any(|token| token.arguments[0].var().is_none_or(is_shared))
        })
    }

    /// Whether some rule steps from one position of a sentence to another by adding to it, which in
    /// a lattice need not follow an arc.
    pub fn counts_positions(&self, tape: TapeId) -> bool {
        let counts = |rule: &Rule, condition: &Condition| {
            let Condition::Integers(sum, Comparison::Equal) = condition else { return false };
            sum.terms.iter().any(|term| rule.sort(term.1) == Sort::Position(tape))
                && sum.terms.len() + usize::from(sum.constant != 0) > 2
        };
        self.rules
            .iter()
            .any(|rule| rule.conditions.iter().any(|condition| counts(rule, condition)))
    }

    /// These relations, and all that they depend on.
    pub fn below(&self, relations: impl IntoIterator<Item = RelationId>) -> BTreeSet<RelationId> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(relations));
        while let Some(relation) = pending.pop() {
            if found.insert(relation) {
                let rules = self.rules.iter().filter(|rule| rule.head.relation == relation);
                let read = self.builtin(relation).into_iter().flat_map(|it| it.operation.reads());
                pending
                    .extend(rules.flat_map(Rule::premises).chain(read).map(|atom| atom.relation));
            }
        }
        found
    }

    /// The relations that estimates are made from.
    pub fn below_estimates(&self) -> BTreeSet<RelationId> {
        self.below(self.estimates.iter().flat_map(|it| &it.rule.body).map(|atom| atom.relation))
    }

    /// Those of them that nothing else has a use for.
    pub fn only_for_estimates(&self) -> BTreeSet<RelationId> {
        let inits = self.inits.iter().flat_map(|init| init.rule.premises());
        let roots = self.outputs.iter().map(|output| &output.from).chain(inits);
        &self.below_estimates()
            - &self.below(roots.map(|atom| atom.relation).chain([self.goal]).chain(self.coarsening))
    }

    /// The program as a search without estimates runs it. The rules that only serve estimates keep
    /// their numbers, and get the weight zero.
    pub fn without_estimates(&self) -> Program {
        let (idle, mut program) = (self.only_for_estimates(), self.clone());
        for rule in program.rules.iter_mut().filter(|rule| idle.contains(&rule.head.relation)) {
            rule.weight = Weight::ZERO;
        }
        program
    }
}

/// The two relations that present one sentence.
#[derive(Clone, Copy, Debug)]
pub struct Tape {
    /// Holds of a token and the positions on either side of it.
    pub token: RelationId,
    /// Holds of the last position.
    pub end: RelationId,
    /// What it is.
    pub kind: TapeKind,
}

/// What an `input` line reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TapeKind {
    /// A string, or a lattice whose arcs are the tokens.
    Tokens,
    /// A string. A lattice stands for the sum over its paths, and each is parsed by itself.
    String,
    /// A row of trees. Each node is a token, from its place in preorder to the place after its
    /// subtree.
    Trees,
    /// A number of positions, with no words between them. No rule can name its token relation.
    Length,
}

impl TapeKind {
    /// Whether it is read from words, or from a lattice of them.
    pub fn has_words(self) -> bool {
        matches!(self, TapeKind::Tokens | TapeKind::String)
    }
}

/// A relation over two positions of one sentence, whose items and weights come with each input.
#[derive(Clone, Copy, Debug)]
pub struct Scored {
    /// The relation.
    pub relation: RelationId,
    /// The sentence.
    pub tape: TapeId,
    /// What the positions mean.
    pub kind: ScoreKind,
}

/// What the two positions of a [`Scored`] relation mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScoreKind {
    /// A head and a dependent. A word has the position after it, and the root has 0.
    Arcs,
    /// The start and the end of one word or more.
    Spans,
}

/// A relation whose facts come with each example.
#[derive(Clone, Debug)]
pub struct ExampleFacts {
    /// The relation.
    pub relation: RelationId,
    /// For each column in which the rules look only for positions, their sentence.
    pub tapes: Vec<Option<TapeId>>,
}

/// One run of the rules over an example. In each, `goal` has the value of another item.
#[derive(Clone, Debug)]
pub struct Pass {
    /// The relation of that item.
    pub goal: RelationId,
    /// A fact with no arguments that holds in this pass alone. It is a condition of the pass's rules for `goal`.
    pub switch: RelationId,
    /// Facts for later passes, each with the items whose posteriors add up to its weight.
    pub posteriors: Vec<(Atom, Atom)>,
}

/// An `output` declaration.
#[derive(Clone, Debug)]
pub struct Output {
    /// The name of the output.
    pub name: String,
    /// Its arguments, over the variables of `from`.
    pub arguments: Vec<Argument>,
    /// The items of a derivation that give rise to it.
    pub from: Atom,
    /// For each argument that is a position, its sentence.
    pub tapes: Vec<Option<TapeId>>,
}

impl Output {
    /// The sentence of its last position, which supplies the leaves of a tree.
    pub fn tape(&self) -> TapeId {
        self.tapes.iter().flatten().last().copied().unwrap_or(TapeId(0))
    }
}

/// One argument of an [`Output`].
#[derive(Clone, Debug)]
pub enum Argument {
    /// A term to print.
    Term(Pattern),
    /// An integer to compute.
    Integer(Linear),
}

/// A `normalize` declaration: facts that agree on `keys` sum to one.
#[derive(Clone, Debug)]
pub struct Group {
    /// The facts that take part.
    pub patterns: Vec<Atom>,
    /// The named variables.
    pub keys: Vec<Var>,
    /// If it has a name, it applies only where training asks for that.
    pub name: Option<String>,
}

/// A `beam` declaration: items of one bucket compete if they agree on some positions.
#[derive(Clone, Debug)]
pub struct Beam {
    /// The relation that is pruned.
    pub relation: RelationId,
    /// Which of its positions, counted among the positions alone.
    pub positions: Vec<usize>,
    /// It prunes only where these compare so with zero. Their variables are those positions.
    pub conditions: Vec<(Linear, Comparison)>,
}

/// An `estimate` rule.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// It has no conditions, and no variables but those of its head.
    pub rule: Rule,
    /// For each item of its body, whether the square root is taken.
    pub roots: Vec<bool>,
}

/// An `init` or a `seed` rule. Its head may build new terms.
#[derive(Clone, Debug)]
pub struct Init {
    /// The fact to add weight to, over the variables of `rule`.
    pub fact: Atom,
    /// Derives one item for each binding of the fact's variables, which are its head's arguments.
    pub rule: Rule,
    /// Whether it reads the model of another algorithm.
    pub is_seed: bool,
}
