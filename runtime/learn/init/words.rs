//! The `init` and `seed` rules that see an example only as bags of words.
//!
//! Such a rule is run once for each distinct list of words in the corpus, and not once for each occurrence.

use sorites_ir::{Atom, Condition, Init, Role, Rule, Sort, TapeId, Var};

use super::tally::{Tallies, Tokens, Totals};
use crate::core::model::Draft;
use crate::core::semiring::Inside;
use crate::core::term::Shape;
use crate::engine::ground::Ground;
use crate::engine::logic::{Bindings, Catalog, Join, Operand, Query, Scope};
use crate::engine::weighting::Weighting;

/// A rule without its tokens, which runs from their words.
pub(super) struct WordRule<'a> {
    pub init: &'a Init,
    tally: usize,
    words: Vec<Var>,
    rest: Rule,
    catalog: Catalog,
    join: Join,
}

impl<'a> WordRule<'a> {
    /// `None` if the rule looks at a position or at the chart, or builds a term.
    pub fn new(init: &'a Init, ground: &Ground, tallies: &mut Tallies) -> Option<Self> {
        let (program, rule) = (&ground.program, &init.rule);
        let atoms = rule.body.iter().chain([&rule.head]).flat_map(Atom::vars);
        let uses: Vec<_> = atoms.chain(rule.conditions.iter().flat_map(Condition::vars)).collect();
        let is_lone = |var: Var| uses.iter().filter(|&&other| other == var).count() == 1;
        let (mut tokens, mut words) = (Tokens::default(), Vec::new());
        let mut rest = Rule { body: Vec::new(), ..rule.clone() };
        for atom in &rule.body {
            let Some(tape) = program.tapes.iter().position(|it| it.token == atom.relation) else {
                rest.body.push(atom.clone());
                continue;
            };
            let word = atom.arguments[0].var().filter(|word| !words.contains(word))?;
            atom.vars()[1..].iter().all(|&position| is_lone(position)).then_some(())?;
            if is_lone(word) { &mut tokens.unnamed } else { &mut tokens.named }.push(TapeId(tape));
            words.extend(Some(word).filter(|&word| !is_lone(word)));
        }
        let is_static = |atom: &Atom| {
            matches!(program.relation(atom.relation).role, Role::Parameter | Role::Model)
        };
        let has_position = uses.iter().any(|&var| rule.sort(var) != Sort::Term && !is_lone(var));
        if has_position
            || !rest.premises().all(is_static)
            || !init.fact.arguments.iter().all(|it| it.is_flat())
        {
            return None;
        }
        rest.variables.iter_mut().for_each(|variable| variable.1 = Sort::Term);
        let mut catalog = Catalog::default();
        let query = ground.with_known(|known| Query::new(&rest, &words, &mut catalog, known));
        if query.may_repeat(&rest) {
            return None;
        }
        let tally = tallies.number(tokens);
        Some(WordRule { init, tally, join: query.join(&words, &mut catalog), words, rest, catalog })
    }

    /// Adds its facts. `is_alone` says that no other rule gives any of them.
    pub fn run(
        self,
        totals: &[Totals],
        is_alone: bool,
        ground: &Ground,
        weighting: &Weighting<Inside>,
        draft: &mut Draft,
    ) {
        let fact = &self.init.fact;
        let signature =
            draft.signature(&ground.program.relation(fact.relation).name, fact.arguments.len());
        fact.arguments.iter().for_each(|pattern| _ = draft.terms.instantiate(pattern, &[]));
        let head: Vec<_> = fact.arguments.iter().map(|it| Operand::new(it, &draft.terms)).collect();
        let mut summed =
            self.rest.body.iter().flat_map(Atom::vars).chain(self.words.iter().copied());
        let is_new = is_alone && summed.all(|var| fact.vars().contains(&var));

        let (terms, live) = (std::mem::take(&mut draft.terms), self.catalog.start());
        let scope =
            Scope { catalog: &self.catalog, live: &live, symbols: terms.symbols(), lengths: &[] };
        let (mut bindings, mut arguments, mut integers) =
            (Bindings::default(), Vec::new(), Vec::new());
        totals[self.tally].for_each(|words, sum| {
            bindings.start(&self.join, &self.words, words);
            self.join.run(&scope, &mut bindings, &mut |found| {
                let factors = found.items[..self.rest.body.len()].iter();
                let product: f64 = factors.map(|&item| weighting.value(item).to_f64()).product();
                arguments.clear();
                arguments.extend(head.iter().map(|operand| operand.get(&found.values)));
                integers.extend(
                    arguments
                        .iter()
                        .filter(|&&it| !terms.has_integer(it))
                        .filter_map(|it| it.as_integer()),
                );
                match is_new {
                    true => {
                        draft.push(signature, &arguments, sum * self.rest.weight.to_f64() * product)
                    }
                    false => draft.accumulate(
                        signature,
                        &arguments,
                        sum * self.rest.weight.to_f64() * product,
                    ),
                }
            });
        });
        draft.terms = terms;
        integers.into_iter().for_each(|integer| _ = draft.terms.intern(Shape::Integer(integer)));
    }
}
