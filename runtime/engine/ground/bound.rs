//! The items that are the same for every input, and the axioms that present one input.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};

use sorites_ir::{Atom, Condition, Operation, Pattern, Program, Relation, RelationId, Role, Rule};

use super::groups::Groups;
use super::parameters::Parameters;
use crate::core::error::Error;
use crate::core::input::{Input, Token, Vocabulary, Written};
use crate::core::items::{ItemId, Items, Layer};
use crate::core::model::{Format, Model, STEM};
use crate::core::semiring::Semiring;
use crate::core::term::{Shape, Term, Terms};
use crate::core::words::Respellings;
use crate::engine::logic::{Derived, Known, Stage};
use crate::formats::input::InputFormat;

/// The items that are the same for every input.
#[derive(Debug)]
pub struct Ground {
    pub(crate) program: Arc<Program>,
    /// The terms of the model and the constants of the rules.
    pub(crate) terms: Terms,
    /// How many of them are written somewhere. Any others were built under `grow`.
    pub(crate) mentioned: usize,
    respellings: Respellings,
    /// The atoms and integers that tokens stand for, in order. Only the ground of one input has any.
    pub(crate) other_words: Vec<Term>,
    /// Whether the model was written as facts, and not in a format that tells words apart by itself.
    pub(crate) is_from_facts: bool,
    /// Whether the model lists stems for its rare words.
    pub(crate) has_stems: bool,
    pub(crate) parameters: Parameters,
    pub(crate) derived: Derived,
    /// Other weights for the same facts leave these as they are.
    groups: Arc<OnceLock<Groups>>,
}

impl Ground {
    pub(crate) fn new(program: &Arc<Program>, model: &Model) -> Ground {
        Ground::with_derived(program, model, None)
    }

    /// The same, where the items that depend on the model alone may have been derived already.
    pub(crate) fn with_derived(
        program: &Arc<Program>,
        model: &Model,
        derived: Option<Derived>,
    ) -> Ground {
        let (mut terms, parameters) = (model.terms.clone(), Parameters::new(program, model));
        intern_constants(program, &mut terms);
        Ground {
            is_from_facts: model.format == Format::Facts,
            has_stems: model.has_stems() && program.relations.iter().all(|it| it.name != STEM),
            ..Ground::of_facts(program, terms, parameters, derived)
        }
    }

    /// The same rules and model, with more terms and facts. The first `mentioned` terms were not built.
    pub(crate) fn extended(
        &self,
        terms: Terms,
        mentioned: usize,
        parameters: Parameters,
    ) -> Ground {
        Ground {
            mentioned,
            is_from_facts: self.is_from_facts,
            has_stems: self.has_stems,
            ..Ground::of_facts(&self.program, terms, parameters, None)
        }
    }

    /// The same, as if the model mentioned every word of an input.
    pub(crate) fn with_words_of(&self, input: &Input) -> Ground {
        let mut terms = self.terms.clone();
        input.intern_unknown_words(&mut terms);
        self.extended(terms, self.mentioned, self.parameters.clone())
    }

    fn of_facts(
        program: &Arc<Program>,
        terms: Terms,
        parameters: Parameters,
        derived: Option<Derived>,
    ) -> Ground {
        let derived = derived.unwrap_or_else(|| {
            let stage = model_stage(program, &terms, &parameters);
            stage.run(Items::starting_at(parameters.len()), terms.symbols(), &[])
        });
        Ground {
            program: program.clone(),
            mentioned: terms.len(),
            terms,
            respellings: Respellings::default(),
            other_words: Vec::new(),
            is_from_facts: false,
            has_stems: false,
            parameters,
            derived,
            groups: Arc::default(),
        }
    }

    /// The example that `text` spells, for the parser `owner`.
    pub(crate) fn read_input(
        &self,
        owner: u64,
        text: &str,
        format: InputFormat,
        stand_in: Option<&str>,
    ) -> Result<Input, Error> {
        self.input(owner, format.read(text, &self.program, &self.terms)?, stand_in)
    }

    /// The same for an example that has been read.
    pub(crate) fn input(
        &self,
        owner: u64,
        written: Written,
        stand_in: Option<&str>,
    ) -> Result<Input, Error> {
        let vocabulary = Vocabulary {
            terms: &self.terms,
            respellings: &self.respellings,
            labels: &Default::default(),
            has_stems: self.has_stems,
            stand_in,
        };
        Input::checked(owner, written, &self.program, vocabulary)
    }

    /// Plans the rules that depend on the input, as their author wrote them.
    pub fn chart_stage(&self) -> Stage {
        self.stage(self.program.rules_for(Role::Chart))
    }

    /// Plans rules that run on each input, each given with the tag for its edges.
    pub(crate) fn stage<'a>(&self, rules: impl Iterator<Item = (usize, &'a Rule)>) -> Stage {
        self.with_known(|known| Stage::new(rules, known))
    }

    /// Gives `plan` what is known of every input.
    pub(crate) fn with_known<R>(&self, plan: impl FnOnce(Known) -> R) -> R {
        let role = |relation| self.program.relation(relation).role;
        plan(Known {
            relations: &self.program.relations,
            symbols: self.terms.symbols(),
            layers: &[&self.parameters, &self.derived.items],
            is_live: &|relation| {
                matches!(role(relation), Role::Input | Role::Chart | Role::Init | Role::Demand)
            },
        })
    }

    /// Runs a stage from the axioms of `input`, within the budget for a chart.
    pub fn run(&self, stage: &Stage, input: &Input) -> Result<Derived, Error> {
        let axioms = self.axioms(input, &self.derived.items);
        stage.run_within_budget(axioms, &self.terms, input, &|_, _| true)
    }

    /// The items that present `input`, numbered after those of `below`.
    pub(crate) fn axioms(&self, input: &Input, below: &Items) -> Items {
        let mut axioms = self.tokens(input, below);
        for (scored, scores) in self.program.scored.iter().zip(&input.scores) {
            for pair in &scores.pairs {
                axioms.insert(scored.relation, &pair.map(|at| Term::position(at.into())));
            }
        }
        axioms
    }

    /// Visits the arguments and the value of each of those that has a relation.
    pub(crate) fn each_axiom<S: Semiring>(
        &self,
        input: &Input,
        relation: RelationId,
        visit: &mut dyn FnMut(Vec<Term>, S),
    ) {
        let (axioms, weights) = (self.axioms(input, &self.derived.items), input.weights::<S>());
        for &item in axioms.of(relation) {
            visit(
                axioms.get(item).1.to_vec(),
                weights.as_ref().map_or(S::one(), |it| it[axioms.offset(item)].clone()),
            );
        }
    }

    /// The items that present the sentences of `input`, numbered after those of `below`.
    pub(crate) fn tokens(&self, input: &Input, below: &Items) -> Items {
        let mut axioms = Items::above(below);
        for (tape, sentence) in self.program.tapes.iter().zip(&input.sentences) {
            for &Token { word, from, to, .. } in &sentence.tokens {
                axioms.insert(tape.token, &[word, Term::position(from), Term::position(to)]);
            }
            sentence
                .ends
                .iter()
                .for_each(|end| _ = axioms.insert(tape.end, &[Term::position(end.from)]));
        }
        axioms
    }

    /// Visits the items of a relation that depends on the model alone.
    pub(crate) fn visit(&self, relation: RelationId, visit: &mut dyn FnMut(ItemId, &[Term])) {
        self.parameters.visit(relation, visit);
        self.derived.items.visit(relation, visit);
    }

    /// Whether a token can be this term.
    #[inline(always)]
    pub(crate) fn may_be_word(&self, term: Term) -> bool {
        matches!(self.terms.symbols().shape(term), Shape::String(_))
            || self.other_words.binary_search(&term).is_ok()
    }

    /// Orders lists of terms in a way that no engine has a part in. Terms come as they first appear in the model,
    /// but those that were built come by their content.
    pub(crate) fn compare(&self, these: &[Term], those: &[Term]) -> Ordering {
        let is_built =
            |term: &Term| (self.mentioned..self.terms.len()).contains(&(term.bits() as usize));
        match these.iter().zip(those).find(|(a, b)| a != b) {
            Some((a, b)) if is_built(a) && is_built(b) => self.terms.symbols().compare(*a, *b),
            _ => these.cmp(those),
        }
    }

    /// The other must have the same facts.
    pub(crate) fn with_groups_of(self, other: &Ground) -> Ground {
        Ground { groups: other.groups.clone(), ..self }
    }

    pub(crate) fn groups(&self) -> &Groups {
        self.groups.get_or_init(|| Groups::new(&self.program, &self.terms, &self.parameters))
    }

    pub(crate) fn item(&self, item: ItemId) -> Option<(RelationId, &[Term])> {
        match self.parameters.holds(item) {
            true => Some(self.parameters.get(item)),
            false => self.derived.items.holds(item).then(|| self.derived.items.get(item)),
        }
    }
}

/// Plans the rules that depend on the model alone.
pub(crate) fn model_stage(program: &Program, terms: &Terms, parameters: &Parameters) -> Stage {
    let known = Known {
        relations: &program.relations,
        symbols: terms.symbols(),
        layers: &[parameters],
        is_live: &|relation| program.relation(relation).role == Role::Model,
    };
    Stage::new(program.rules_for(Role::Model), known)
}

/// The arguments of an item, from its label and its positions.
pub(crate) fn arguments(
    relation: &Relation,
    label: &[Term],
    positions: impl Iterator<Item = Term>,
) -> Vec<Term> {
    let mut arguments = vec![Term::default(); relation.columns.len()];
    let terms = relation.labels().zip(label.iter().copied());
    let columns = terms.chain(relation.positions().map(|(column, _)| column).zip(positions));
    columns.for_each(|(column, term)| arguments[column] = term);
    arguments
}

/// What the rules spell out counts as occurring in the model, so that they can build it.
fn intern_constants(program: &Program, terms: &mut Terms) {
    let mut patterns: Vec<&Pattern> = Vec::new();
    for rule in all_rules(program) {
        patterns
            .extend(rule.premises().chain([&rule.head]).flat_map(|atom: &Atom| &atom.arguments));
        for condition in &rule.conditions {
            match condition {
                Condition::Match(_, pattern) => patterns.push(pattern),
                Condition::Terms(left, _, right) => patterns.extend([left, right]),
                _ => {}
            }
        }
    }
    for builtin in &program.builtins {
        patterns.extend(builtin.operation.facts().into_iter().flat_map(|atom| &atom.arguments));
        if let Operation::Build(term) | Operation::Find(term) | Operation::TakeApart(term) =
            &builtin.operation
        {
            patterns.push(term);
        }
    }
    for pattern in patterns {
        terms.instantiate(pattern, &[]);
    }
}

fn all_rules(program: &Program) -> impl Iterator<Item = &Rule> {
    program
        .rules_and_demands()
        .chain(program.inits.iter().map(|init| &init.rule))
        .chain(program.estimates.iter().map(|estimate| &estimate.rule))
}
