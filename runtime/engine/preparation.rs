//! Gives the engines the facts that are not the model's: those of an example, those of built-in
//! predicates, and the posteriors of earlier passes.
//!
//! They are added to a copy of the model's facts, and the engines are loaded with that. It is done
//! once if it can be, and otherwise for each input as it is read. But the tensor engine may work out all the braces by itself.
//! An input then gets its engines only when a result needs them, unless that is the only way to find an error in it.

use super::formula::TokenValues;
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;
use sorites_ir::{Atom, ExampleFacts, Pass, Program, RelationId, Weight};

use super::builtin::Question;
use super::ground::{Ground, Parameters};
use super::loaded::Loaded;
use super::logic::Matcher;
use super::marginals::Marginals;
use super::numeric::Wanted;
use crate::core::error::{Error, Fault};
use crate::core::input::{Input, Prepared, Vocabulary, Written};
use crate::core::items::Items;
use crate::core::model::Model;
use crate::core::semiring::{Inside, Semiring};
use crate::core::term::{Shape, Term, Terms};
use crate::core::words::Respellings;

/// When the engines get their facts.
pub(crate) enum Preparation {
    /// The model's are all that the rules read.
    None,
    Once(Box<Loaded>),
    ForEachInput,
}

impl Preparation {
    /// `base` has the facts of the model alone.
    pub fn new(base: &Loaded) -> Result<Preparation, Error> {
        let program = &base.ground.program;
        if !program.needs_more_facts() {
            return Ok(Preparation::None);
        }
        let question = Question::new(&base.ground, base.algorithm.engine(), None, None);
        if program.has_facts_for_each_input() || base.computes_formulas() || question.needs_input()
        {
            return Ok(Preparation::ForEachInput);
        }
        let ground = ground(base, &question, base.ground.terms.clone(), &base.ground.parameters)?;
        let loaded = ground.map(|it| base.with_ground(it)).transpose()?;
        Ok(loaded.map_or(Preparation::ForEachInput, |it| Preparation::Once(Box::new(it))))
    }

    /// Looks up the words of an example, and loads any engines that it needs for itself.
    pub fn input(
        &self,
        base: &Loaded,
        written: Written,
        stand_in: Option<&str>,
    ) -> Result<Input, Error> {
        let looked_up = |ground: &Ground, written| {
            let input = ground.input(base.id, written, stand_in)?;
            base.algorithm.tensor().map_or_else(|| input.check_pairs(), |_| Ok(())).map(|()| input)
        };
        match self {
            Preparation::None => return looked_up(&base.ground, written),
            Preparation::Once(loaded) => return looked_up(&loaded.ground, written),
            Preparation::ForEachInput => {}
        }
        if base.computes_formulas() {
            let mut input = base.ground.input(base.id, written, stand_in)?;
            each_path(&mut input, &|path| with_formulas(base, path))?;
            return Ok(input);
        }
        let (program, mut terms, mut parameters) =
            (&base.ground.program, base.ground.terms.clone(), base.ground.parameters.clone());
        written.facts.iter().for_each(|facts| import(facts, program, &mut terms, &mut parameters));
        let labels = labels(program, &terms, &parameters);
        let vocabulary = Vocabulary {
            terms: &terms,
            respellings: &Respellings::default(),
            labels: &labels,
            has_stems: base.ground.has_stems,
            stand_in,
        };
        let mut input = Input::checked(base.id, written, program, vocabulary)?;
        check_positions(program, &terms, &parameters, &input)?;
        each_path(&mut input, &|path| {
            let engines = prepare(base, path, terms.clone(), parameters.clone())?.into();
            Ok(Own { engines, token_values: None })
        })?;
        Ok(input)
    }
}

/// What is kept with one input.
pub(crate) struct Own {
    engines: OnceLock<Loaded>,
    /// With these, the tensor engine needs no facts but the model's.
    pub token_values: Option<TokenValues>,
}

impl Own {
    /// Unless the input needs nothing of its own, or was read for another parser.
    pub fn of<'a>(input: &'a Input, base: &Loaded) -> Option<&'a Own> {
        input.prepared.0.as_ref().filter(|_| input.owner == base.id)?.downcast_ref()
    }

    /// The engines that have all the facts of that input.
    pub fn engines(&self, base: &Loaded, input: &Input) -> Result<&Loaded, Error> {
        if let Some(engines) = self.engines.get() {
            return Ok(engines);
        }
        let engines =
            prepare(base, input, base.ground.terms.clone(), base.ground.parameters.clone())?;
        Ok(self.engines.get_or_init(|| engines))
    }
}

/// Gives an input what is to be kept with it, or else each of the paths that are parsed in its place.
fn each_path(input: &mut Input, own: &dyn Fn(&Input) -> Result<Own, Error>) -> Result<(), Error> {
    match &mut input.paths {
        Some(paths) => paths.iter_mut().try_for_each(|path| each_path(&mut path.0, own)),
        None => own(input).map(|own| input.prepared = Prepared(Some(Arc::new(own)))),
    }
}

fn with_formulas(base: &Loaded, input: &Input) -> Result<Own, Error> {
    let formulas = base.tensor(input).and_then(|it| it.formulas());
    let token_values = formulas.map(|it| it.token_values(&base.ground, input));
    let own = Own { engines: OnceLock::new(), token_values };
    let both = formulas.zip(own.token_values.as_ref());
    if !both.is_some_and(|(formulas, values)| formulas.cannot_fail(values, &base.ground, input)) {
        own.engines(base, input)?;
    }
    Ok(own)
}

/// The ground of `base` with these facts and those of the built-in predicates. See [`Question::answer`] for `None`.
fn ground(
    base: &Loaded,
    question: &Question,
    mut terms: Terms,
    given: &Parameters,
) -> Result<Option<Ground>, Error> {
    let mentioned = terms.len();
    Ok(question.answer(&mut terms, given)?.map(|it| base.ground.extended(terms, mentioned, it)))
}

/// The engines for one input, with these facts and all that the built-in predicates and any earlier passes add to them.
pub(crate) fn prepare(
    base: &Loaded,
    input: &Input,
    mut terms: Terms,
    mut parameters: Parameters,
) -> Result<Loaded, Error> {
    input.check_pairs()?;
    input.intern_unknown_words(&mut terms);
    let words = input.sentences.iter().flat_map(|it| &it.tokens).map(|it| it.word);
    let other_words = BTreeSet::from_iter(
        words.filter(|&it| !matches!(terms.symbols().shape(it), Shape::String(_))),
    );
    let load_for = |goal: Option<RelationId>, terms: Terms, given: &Parameters| {
        let question = Question::new(&base.ground, base.algorithm.engine(), Some(input), goal);
        let mut ground = ground(base, &question, terms, given)?.expect("there is an input");
        ground.other_words.extend(&other_words);
        base.with_ground(ground)
    };
    let switch_on = |pass: &Pass, parameters: &mut Parameters| {
        _ = parameters.push(pass.switch, &[], Weight::ONE)
    };
    if let Some((last, earlier)) = base.ground.program.passes.split_last() {
        for pass in earlier {
            let mut given = parameters.clone();
            switch_on(pass, &mut given);
            let loaded = load_for(Some(pass.goal), terms.clone(), &given)?;
            add_posteriors(&loaded, input, &pass.posteriors, &mut terms, &mut parameters)?;
        }
        switch_on(last, &mut parameters);
    }
    load_for(None, terms, &parameters)
}

/// Runs a pass, and adds the facts that its `posterior` lines ask for. There are none if it finds no parse.
fn add_posteriors(
    loaded: &Loaded,
    input: &Input,
    lines: &[(Atom, Atom)],
    terms: &mut Terms,
    parameters: &mut Parameters,
) -> Result<(), Error> {
    let Some(marginals) = Marginals::new(loaded, input, Wanted::UsedItems)? else { return Ok(()) };
    let (symbols, mut facts, mut sums, mut bound) =
        (loaded.ground.terms.symbols(), Items::default(), Vec::new(), Vec::new());
    for (fact, from) in lines {
        let (matcher, vars) = Matcher::new(&from.arguments, symbols.terms);
        let mut bindings = vec![None; vars.len()];
        for (arguments, value, reverse) in marginals.items(from.relation, 0.0) {
            if matcher.matches(&arguments, symbols, &mut bound) {
                vars.iter().zip(&bound).for_each(|(var, &term)| {
                    bindings[var.0] = Some(if term.as_integer().is_some() {
                        term
                    } else {
                        terms.import(term, symbols)
                    })
                });
                let arguments = Vec::from_iter(
                    fact.arguments.iter().filter_map(|it| terms.instantiate(it, &bindings)),
                );
                let place = facts.insert(fact.relation, &arguments).0.index();
                sums.resize(facts.end(), Inside::zero());
                sums[place] = sums[place].plus(&value.times(&reverse));
            }
        }
    }
    for (item, sum) in facts.ids().zip(sums) {
        let (relation, arguments) = facts.get(item);
        parameters.push(
            relation,
            arguments,
            if sum.to_f64().is_normal() {
                Weight::Plain(sum.to_f64())
            } else {
                Weight::Log(sum.ln())
            },
        );
    }
    Ok(())
}

/// Adds the facts of an example to those of the model.
fn import(facts: &Model, program: &Program, terms: &mut Terms, parameters: &mut Parameters) {
    let mut arguments = Vec::new();
    for ExampleFacts { relation, .. } in &program.example_facts {
        let declared = program.relation(*relation);
        for (fact, written) in facts.facts_of(&declared.name, declared.columns.len()) {
            arguments.clear();
            arguments.extend(written.iter().map(|&term| terms.import(term, facts.terms.symbols())));
            let weight = facts.weights[fact.index()];
            parameters.push(
                *relation,
                &arguments,
                facts
                    .provenance
                    .log_weight(fact.index(), weight)
                    .map_or(Weight::Plain(weight), Weight::Log),
            );
        }
    }
}

/// See [`Vocabulary::labels`].
fn labels(program: &Program, terms: &Terms, parameters: &Parameters) -> FxHashMap<String, Term> {
    let mut labels = rustc_hash::FxHashSet::default();
    for ExampleFacts { relation, tapes } in &program.example_facts {
        for (_, arguments) in parameters.listed(*relation) {
            labels.extend(arguments.iter().zip(tapes).filter(|it| it.1.is_none()).map(|it| *it.0));
        }
    }
    let symbols = terms.symbols();
    let simple = labels
        .into_iter()
        .filter(|&it| matches!(symbols.shape(it), Shape::Atom(_) | Shape::Integer(_)));
    simple.map(|term| (symbols.plain(term), term)).collect()
}

/// A fact at a position that the example lacks would be ignored in silence.
fn check_positions(
    program: &Program,
    terms: &Terms,
    parameters: &Parameters,
    input: &Input,
) -> Result<(), Fault> {
    for ExampleFacts { relation, tapes } in &program.example_facts {
        for (_, arguments) in parameters.listed(*relation) {
            let mut positions = arguments
                .iter()
                .zip(tapes)
                .filter_map(|(term, tape)| Some((*term, input.lengths[(*tape)?.0])));
            if let Some((term, last)) = positions
                .find(|&(term, last)| !term.as_integer().is_some_and(|at| (0..=last).contains(&at)))
            {
                let (fact, term) = (
                    terms.symbols().show_item(&program.relation(*relation).name, arguments),
                    terms.symbols().show(term),
                );
                return Err(Fault::new(
                    1,
                    format!("{fact} has {term} where the rules read a position, from 0 to {last}"),
                ));
            }
        }
    }
    Ok(())
}
