//! Finds the inputs that the built-in predicates are asked about, and answers each.
//!
//! The interpreter derives the demands, with no weights. Each answer is an item that may derive
//! more. A negation is answered only when nothing that it depends on can change.

use sorites_ir::{Builtin, Operation, Place, Program, Relation, RelationId, Rule, Weight};

use super::derivable::Derivable;

use super::terms::{Builder, abridged};
use crate::core::budget;
use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::interrupt;
use crate::core::items::{ItemId, Items};
use crate::core::sorting;
use crate::core::term::{Term, Terms};
use crate::engine::algorithm::Engine;
use crate::engine::formula::{Failure, Instance, Numbers};
use crate::engine::ground::{Ground, Parameters};
use crate::engine::logic::{Known, Run, Sink, Stage};

/// About what a demand or an answer takes in the end, with its share of the indexes and the tables.
const BYTES_AN_ITEM: usize = 192;

/// Which built-in predicates to work out, and for what.
pub(crate) struct Question<'a> {
    ground: &'a Ground,
    input: Option<&'a Input>,
    /// A negation comes after all that it depends on.
    builtins: Vec<&'a Builtin>,
    /// What is tried first.
    inputs: Inputs,
}

/// What one built-in predicate has answered.
#[derive(Default)]
struct Answers {
    /// How many of its demands.
    demands: usize,
    /// The weight of each of its facts, if it computes weights.
    weights: Vec<Weight>,
    /// The place of one of its facts, and an entry for [`Parameters::derivatives`].
    derivatives: Vec<(usize, ItemId, f64)>,
}

/// Which rules find the inputs.
#[derive(Clone, Copy, PartialEq)]
enum Inputs {
    /// [`Builtin::demand`]
    Possible,
    /// [`Builtin::calls`]
    Actual,
}

impl<'a> Question<'a> {
    /// For those that `goal` depends on, or else for all. Without an input, none may depend on one.
    ///
    /// The interpreter is the oracle for the other engines, so it asks only what the rules as written do.
    pub fn new(
        ground: &'a Ground,
        engine: Engine,
        input: Option<&'a Input>,
        goal: Option<RelationId>,
    ) -> Self {
        let (program, derivable) = (&*ground.program, Derivable::new(ground));
        let wanted = goal.map(|goal| program.below([goal]));
        let builtins = program
            .builtins
            .iter()
            .filter(|it| wanted.as_ref().is_none_or(|all| all.contains(&it.relation)));
        let mut builtins = Vec::from_iter(builtins.filter(|it| derivable.may_apply(&it.calls)));
        sorting::sort_by_key(&mut builtins, |it| {
            it.operation.negated().map(|_| program.below([it.relation]).len())
        });
        Question {
            ground,
            input,
            builtins,
            inputs: if engine == Engine::Interpreter { Inputs::Actual } else { Inputs::Possible },
        }
    }

    /// Whether it takes an input to find their demands.
    pub fn needs_input(&self) -> bool {
        self.rules(self.inputs).into_iter().any(|rule| self.ground.program.reads_input(rule))
    }

    /// `given` with the facts of the built-in predicates. They may add to `terms`.
    ///
    /// Some inputs have no answer, as where braces give a negative weight. That is an error only
    /// if a rule has those inputs. Without an input that cannot be told, and the result is `None`.
    pub fn answer(
        &self,
        terms: &mut Terms,
        given: &Parameters,
    ) -> Result<Option<Parameters>, Error> {
        let mut builder = Builder::new(terms);
        match self.answer_for(self.inputs, &mut builder, given)? {
            Ok(parameters) => Ok(Some(parameters)),
            Err(_) if self.input.is_none() => Ok(None),
            Err(_) => self.answer_for(Inputs::Actual, &mut builder, given)?.map(Some),
        }
    }

    /// The rules that derive the demands, with the author's own that those depend on.
    fn rules(&self, inputs: Inputs) -> Vec<&'a Rule> {
        let program: &Program = &self.ground.program;
        let demands = self
            .builtins
            .iter()
            .map(|it| if inputs == Inputs::Actual { &it.calls } else { &it.demand });
        let mut rules = Vec::from_iter(
            demands.chain(self.builtins.iter().filter_map(|it| it.operation.negated())),
        );
        let below = program.below(rules.iter().flat_map(|it| it.premises()).map(|it| it.relation));
        rules.extend(program.rules.iter().filter(|it| below.contains(&it.head.relation)));
        rules
    }

    fn stage(&self, inputs: Inputs, terms: &Terms, given: &Parameters) -> Stage {
        let program = &self.ground.program;
        let relations = Vec::from_iter(
            program.relations.iter().map(|it| Relation { boolean: true, ..it.clone() }),
        );
        let is_live = |relation| {
            !program.relation(relation).role.has_facts() || program.builtin(relation).is_some()
        };
        let known = Known {
            relations: &relations,
            symbols: terms.symbols(),
            layers: &[given],
            is_live: &is_live,
        };
        Stage::new(self.rules(inputs).into_iter().enumerate(), known)
    }

    /// The inner error is that of the first inputs with no answer.
    fn answer_for(
        &self,
        inputs: Inputs,
        builder: &mut Builder,
        given: &Parameters,
    ) -> Result<Result<Parameters, Error>, Error> {
        let (stage, numbers) =
            (self.stage(inputs, builder.terms, given), Numbers::new(&self.ground.program, given));
        let below = Items::starting_at(given.len());
        let axioms = self
            .input
            .map_or_else(|| Items::above(&below), |input| self.ground.axioms(input, &below));
        let lengths = self.input.map_or(&[][..], |input| &input.lengths);
        let mut room =
            Room { end: given.len() + budget::bytes() / BYTES_AN_ITEM, ..Room::default() };
        let mut run = Run::start(&stage, axioms, builder.terms.symbols(), lengths, &mut room);
        let mut answers = Vec::from_iter(self.builtins.iter().map(|_| Answers::default()));
        loop {
            run.advance(builder.terms.symbols(), &mut room);
            let items = run.items();
            let is_asked = |place: &usize| {
                answers[*place].demands < items.of(self.builtins[*place].demand.head.relation).len()
            };
            // Only the first is answered, since its facts may ask more of those before a negation.
            let Some(place) = (0..answers.len()).find(is_asked).filter(|_| !room.is_full) else {
                break;
            };
            let (builtin, own) = (self.builtins[place], &mut answers[place]);
            while let Some(&demand) =
                items.of(builtin.demand.head.relation).get(own.demands).filter(|_| !room.is_full)
            {
                own.demands += 1;
                if let Err(error) = own.add(builtin, demand, items, builder, (&numbers, given)) {
                    return Ok(Err(error));
                }
                room.take(items.end() + builder.bytes / BYTES_AN_ITEM);
            }
        }
        if room.is_full {
            return interrupt::check().and(Err(self.runaway(run.items(), builder.terms)));
        }
        let mut parameters = given.clone();
        self.builtins
            .iter()
            .zip(answers)
            .for_each(|(builtin, own)| own.store(builtin.relation, run.items(), &mut parameters));
        Ok(Ok(parameters))
    }

    /// Blames the rule that has built the most, if it has built a fair share of all.
    fn runaway(&self, items: &Items, terms: &Terms) -> Error {
        let builders = self.builtins.iter().filter(|it| {
            matches!(it.operation, Operation::Build(_) | Operation::Solve(..) | Operation::Insert)
        });
        let most = builders.map(|it| (it, items.of(it.relation))).max_by_key(|it| it.1.len());
        let Some((builtin, [.., last])) = most.filter(|it| it.1.len() * 100 > items.ids().len())
        else {
            return budget::too_large();
        };
        let term = items.get(*last).1.last().expect("it has an output");
        let (term, mib) = (abridged(terms.symbols(), *term), budget::bytes() >> 20);
        error(
            &builtin.place,
            format!(
                "has built more terms than fit in the memory budget of {mib} MiB, such as {term}; bound what `grow` builds with a condition, or raise SORITES_MEMORY"
            ),
        )
    }
}

impl Answers {
    /// Adds the facts for one demand to `items`.
    fn add(
        &mut self,
        builtin: &Builtin,
        demand: ItemId,
        items: &mut Items,
        builder: &mut Builder,
        (numbers, parameters): (&Numbers, &Parameters),
    ) -> Result<(), Error> {
        let (inputs, mut derivatives) = (items.get(demand).1.to_vec(), Vec::new());
        let bindings = bindings(&builtin.demand, &inputs);
        let instance =
            Instance { numbers, parameters, symbols: builder.terms.symbols(), bindings: &bindings };
        let once_if = |holds: bool| vec![Vec::new(); usize::from(holds)];
        let outputs = match &builtin.operation {
            Operation::Weight(formula) => {
                instance.weight(formula, &mut derivatives).map(|weight| {
                    self.derivatives.extend(
                        derivatives.into_iter().map(|(fact, it)| (self.weights.len(), fact, it)),
                    );
                    self.weights.push(weight);
                    once_if(true)
                })
            }
            Operation::Test(left, how, right) => instance.holds(left, *how, right).map(once_if),
            Operation::Not(rule) => Ok(once_if(items.find(rule.head.relation, &inputs).is_none())),
            operation => builder.outputs(operation, &inputs, &bindings).map_err(Failure::Invalid),
        };
        match outputs {
            Ok(outputs) => outputs
                .iter()
                .for_each(|it| _ = items.insert(builtin.relation, &[&inputs[..], it].concat())),
            Err(Failure::Absent) => {}
            Err(Failure::Invalid(cause)) => {
                return Err(error(
                    &builtin.place,
                    cause + &values(&builtin.demand, &bindings, builder.terms),
                ));
            }
        }
        Ok(())
    }

    fn store(self, relation: RelationId, items: &Items, parameters: &mut Parameters) {
        let (first, weights) =
            (parameters.len(), self.weights.into_iter().chain(std::iter::repeat(Weight::ONE)));
        for (&item, weight) in items.of(relation).iter().zip(weights) {
            parameters.push(relation, items.get(item).1, weight);
        }
        parameters.derivatives.extend(
            self.derivatives
                .into_iter()
                .map(|(place, fact, it)| (ItemId::new(first + place), fact, it)),
        );
    }
}

/// The value of each variable of a rule whose head has only variables, as far as that head says.
pub(super) fn bindings(rule: &Rule, head: &[Term]) -> Vec<Option<Term>> {
    let mut bindings = vec![None; rule.variables.len()];
    for (argument, &term) in rule.head.arguments.iter().zip(head) {
        argument.var().into_iter().for_each(|var| bindings[var.0] = Some(term));
    }
    bindings
}

/// Such as ` where I = 2, W = "x"`. A variable that the author did not name shows only its value.
fn values(rule: &Rule, bindings: &[Option<Term>], terms: &Terms) -> String {
    let values = rule.variables.iter().zip(bindings).filter_map(|(variable, term)| {
        let term = abridged(terms.symbols(), (*term)?);
        Some(if variable.0.starts_with('#') {
            format!("it is given {term}")
        } else {
            format!("{} = {term}", variable.0)
        })
    });
    let values = Vec::from_iter(values).join(", ");
    if values.is_empty() { values } else { format!(" where {values}") }
}

fn error(Place { file, line, text }: &Place, cause: String) -> Error {
    Error::Rule { file: file.clone(), line: *line, cause: format!("`{text}` {cause}") }
}

/// Stops the work when the items reach a number, or when it is interrupted.
#[derive(Default)]
struct Room {
    end: usize,
    steps: usize,
    is_full: bool,
}

impl Room {
    fn take(&mut self, number: usize) {
        self.steps += 1;
        self.is_full |=
            number > self.end || self.steps.is_multiple_of(1 << 12) && interrupt::check().is_err();
    }
}

impl Sink for Room {
    fn add(&mut self, head: ItemId, _: usize, _: Option<&[ItemId]>) {
        self.take(head.index());
    }

    fn admits(&self, _: RelationId, _: &[Term]) -> bool {
        !self.is_full
    }

    fn is_full(&self) -> bool {
        self.is_full
    }
}
