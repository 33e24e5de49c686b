//! Runs the `init` and `seed` rules over a corpus, to give facts to the parameters that a model
//! lacks.

mod tally;
mod words;

use sorites_ir::{Atom, Init, Pattern, Role, Rule};

use crate::core::error::Error;
use crate::core::input::Input;
use crate::core::model::{Draft, Model, STEM, Signature};
use crate::core::semiring::{Inside, Semiring};
use crate::core::stream::map_in_order;
use crate::engine::algorithm::Algorithm;
use crate::engine::ground::{Ground, is_read};
use crate::engine::logic::{Derived, Stage};
use crate::engine::weighting::Weighting;
use crate::formats::input::InputFormat;
use crate::learn::corpus::Example;
use tally::Tallies;
use words::WordRule;

/// A model with the facts of those rules.
pub(crate) struct Initialised {
    pub model: Model,
    /// How many of its own facts it has kept before them.
    pub given: usize,
    /// The line of the first example that the rules could not be run on, and why not.
    pub refusal: Option<(usize, Error)>,
}

/// See [`Settings::prune_init`](crate::Settings::prune_init) for `floor`.
pub(crate) fn initialise(
    algorithm: &Algorithm,
    model: Model,
    examples: impl Iterator<Item = Result<Example, Error>> + Send,
    format: InputFormat,
    floor: f64,
) -> Result<Initialised, Error> {
    let given = model.weights.len();
    if algorithm.program.inits.is_empty() {
        return Ok(Initialised { model, given, refusal: None });
    }
    let ground = &Ground::new(&algorithm.program, &model);
    let inits = applicable(ground);
    if inits.is_empty() {
        return Ok(Initialised { model, given, refusal: None });
    }
    // What is left of another algorithm's model has served its purpose.
    let is_seeded = inits.iter().any(|init| init.is_seed);
    let is_own = ground
        .parameters
        .relations
        .iter()
        .map(|it| it.is_some_and(|id| is_read(&ground.program, id)));
    let is_own: Vec<_> = is_own.collect();
    let is_kept = |it: Signature| !is_seeded || is_own[it.0] || model.signatures[it.0].0 == STEM;
    let mut draft = Draft::from_model(&model, ground.terms.clone(), is_kept);
    let (given, weighting) = (draft.len(), Weighting::new(ground)?);

    let (mut tallies, mut by_words, mut others) = (Tallies::new(floor), Vec::new(), Vec::new());
    for &init in &inits {
        match WordRule::new(init, ground, &mut tallies) {
            Some(rule) => by_words.push(rule),
            None => others.push(init),
        }
    }
    let general = General::new(ground, &weighting, others);
    let work = |example: Result<Example, Error>| {
        let example = example?;
        // The first pass over the corpus will say what is wrong, if there are facts to make it with.
        let refused = |error: Error| Ok(Err((error.line(example.line), error)));
        let input = ground.read_input(0, &example.text, format, None);
        let input = match input.and_then(|it| it.check_pairs().map(|()| it)) {
            Ok(input) => input,
            Err(error) => return refused(error),
        };
        match general.run(&input) {
            Err(error @ Error::TooLarge { .. }) => refused(error),
            derived => Ok(Ok((example.weight, derived?, input))),
        }
    };
    let mut refusal = None;
    map_in_order(examples, work, |found: Result<Result<_, (usize, Error)>, Error>| {
        match found? {
            Ok((weight, derived, input)) => {
                tallies.add(&input, weight, ground, &mut draft.terms);
                derived.iter().for_each(|derived| general.add(derived, &input, weight, &mut draft));
            }
            // A blank line lacks its fields, and is no cause for anything.
            Err((_, Error::Fields { .. })) => {}
            Err(refused) => _ = refusal.get_or_insert(refused),
        }
        Ok::<_, Error>(())
    })?;
    let totals = tallies.finish();
    for rule in by_words {
        let others = inits.iter().filter(|&&other| !std::ptr::eq(other, rule.init));
        let is_alone = others.clone().all(|other| are_apart(rule.init, other, ground));
        rule.run(&totals, is_alone, ground, &weighting, &mut draft);
    }
    let model = draft.finish(&model.name, model.format.clone());
    match model.weights.iter().sum::<f64>().is_finite() {
        true => Ok(Initialised { model, given, refusal }),
        false => {
            Err(Error::CannotTrain("the sums of the `init` rules are too large to add up".into()))
        }
    }
}

/// The rules for the parameters that have no facts. A seed applies if the model has all that it
/// reads, and then takes the place of the `init` rules with its head.
fn applicable(ground: &Ground) -> Vec<&Init> {
    let (program, parameters) = (&ground.program, &ground.parameters);
    let is_missing = |atom: &Atom| {
        program.relation(atom.relation).role == Role::Parameter
            && !parameters.has_any(atom.relation)
    };
    let inits = program.inits.iter().filter(|init| is_missing(&init.fact));
    let inits: Vec<_> =
        inits.filter(|it| !it.is_seed || !it.rule.premises().any(is_missing)).collect();
    let is_replaced = |init: &Init| {
        let is_like = |(a, b): (&Pattern, &Pattern)| a == b || a.var().and(b.var()).is_some();
        let mut seeds =
            inits.iter().filter(|it| it.is_seed && it.fact.relation == init.fact.relation);
        seeds.any(|seed| seed.fact.arguments.iter().zip(&init.fact.arguments).all(is_like))
    };
    inits.iter().copied().filter(|init| init.is_seed || !is_replaced(init)).collect()
}

/// Whether two rules can be seen never to give the same fact.
fn are_apart(a: &Init, b: &Init, ground: &Ground) -> bool {
    let is_word = |init: &Init, pattern: &Pattern| {
        let mut tokens = init
            .rule
            .body
            .iter()
            .filter(|it| ground.program.tapes.iter().any(|tape| tape.token == it.relation));
        matches!(pattern, Pattern::String(_)) || tokens.any(|token| token.arguments[0] == *pattern)
    };
    let differ = |(x, y): (&Pattern, &Pattern)| match (x.vars().is_empty(), y.vars().is_empty()) {
        (true, true) => x != y,
        (true, false) => is_word(b, y) && !is_word(a, x),
        (false, true) => is_word(a, x) && !is_word(b, y),
        (false, false) => false,
    };
    a.fact.relation != b.fact.relation || a.fact.arguments.iter().zip(&b.fact.arguments).any(differ)
}

/// The rules that need more of an example than its words. They are interpreted for each.
struct General<'a> {
    ground: &'a Ground,
    weighting: &'a Weighting<Inside>,
    inits: Vec<&'a Init>,
    rules: Vec<Rule>,
    stage: Stage,
}

impl<'a> General<'a> {
    fn new(ground: &'a Ground, weighting: &'a Weighting<Inside>, inits: Vec<&'a Init>) -> Self {
        let program = &ground.program;
        let mut rules: Vec<Rule> = inits.iter().map(|init| init.rule.clone()).collect();
        let is_in_chart = |atom: &Atom| program.relation(atom.relation).role == Role::Chart;
        if rules.iter().flat_map(Rule::premises).any(is_in_chart) {
            rules.extend(program.rules_for(Role::Chart).map(|(_, rule)| rule.clone()));
        }
        General { stage: ground.stage(rules.iter().enumerate()), ground, weighting, inits, rules }
    }

    /// The items of an input and their values, unless there are no such rules.
    fn run(&self, input: &Input) -> Result<Option<(Derived, Vec<Inside>)>, Error> {
        if self.inits.is_empty() {
            return Ok(None);
        }
        let (derived, axioms) =
            (self.ground.run(&self.stage, input)?, input.weights().unwrap_or_default());
        let values =
            derived.values_from(axioms, &|item| self.weighting.value(item), &self.rules)?;
        Ok(Some((derived, values)))
    }

    fn add(
        &self,
        (derived, values): &(Derived, Vec<Inside>),
        input: &Input,
        weight: f64,
        draft: &mut Draft,
    ) {
        for Init { fact, rule, .. } in &self.inits {
            let name = &self.ground.program.relation(fact.relation).name;
            let (signature, vars) = (draft.signature(name, fact.arguments.len()), rule.head.vars());
            for &item in derived.items.of(rule.head.relation) {
                let mut bindings = vec![None; rule.variables.len()];
                for (var, &term) in vars.iter().zip(derived.items.get(item).1) {
                    bindings[var.0] =
                        Some(draft.terms.import(term, input.symbols(&self.ground.terms)));
                }
                let arguments = fact.arguments.iter();
                let arguments: Vec<_> =
                    arguments.filter_map(|it| draft.terms.instantiate(it, &bindings)).collect();
                let value = values[derived.items.offset(item)].times(&Inside::from_weight(weight));
                draft.accumulate(signature, &arguments, value.to_f64());
            }
        }
    }
}
