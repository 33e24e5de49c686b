//! Takes computed weights out of the tables, where the words and the positions are all that they read.
//!
//! In time warping, `{abs(number(A) - number(B))}` would have a row for each pair of numbers in each input. The engine can
//! instead work it out in the step that multiplies by it.

use std::collections::BTreeSet;

use sorites_ir::{Atom, Operation, Program, Sort, Var};

use crate::clause::{Clause, Computed};

/// The same clauses with a formula for each built-in predicate, if every one can be that.
///
/// An input then needs no facts but the model's. That is no gain where the predicates have no inputs.
pub(super) fn extract(program: &Program, clauses: &[Clause]) -> Option<Vec<Clause>> {
    let has_inputs = program.builtins.iter().any(|it| !it.calls.head.arguments.is_empty());
    (has_inputs && !program.has_facts_for_each_input()).then_some(())?;
    let (mut clauses, mut found) = (clauses.to_vec(), BTreeSet::new());
    for clause in &mut clauses {
        for factor in std::mem::take(&mut clause.body.factors) {
            match program.builtins.iter().position(|it| it.relation == factor.relation) {
                Some(builtin) => {
                    clause.body.formulas.push(formula(program, builtin, &factor, clause)?)
                }
                None => clause.body.factors.push(factor),
            }
        }
        found.extend(clause.body.formulas.iter().map(|it| it.builtin));
        let uses =
            Vec::from_iter(clause.body.term_vars().into_iter().chain(clause.head.label_vars()));
        let is_idle = |var: Var| uses.iter().filter(|&&other| other == var).count() == 1;
        clause.body.keys.retain(|key| !key.pattern.var().is_some_and(is_idle));
    }
    (found.len() == program.builtins.len()).then_some(clauses)
}

/// The engine looks up the facts in braces once for each token, so a fact may have one word and no other variable.
fn formula(program: &Program, builtin: usize, factor: &Atom, clause: &Clause) -> Option<Computed> {
    let own = &program.builtins[builtin];
    let inputs = own.calls.head.vars();
    let arguments = factor.arguments.iter().zip(&inputs).map(|(argument, &input)| {
        let is_word = own.calls.sort(input) == Sort::Term;
        let mut keys = clause.body.keys.iter();
        let key = keys.find(|it| it.pattern == *argument && it.tape.is_some() == is_word)?;
        Some((key.tape, key.at.clone()))
    });
    let has_one_word = |fact: &Atom| {
        let vars = BTreeSet::from_iter(fact.vars());
        vars.len() <= 1 && vars.iter().all(|&var| own.calls.sort(var) == Sort::Term)
    };
    (matches!(own.operation, Operation::Weight(_))
        && own.operation.facts().into_iter().all(has_one_word))
    .then_some(())?;
    Some(Computed { builtin, arguments: arguments.collect::<Option<_>>()? })
}

#[cfg(test)]
mod tests {
    use crate::testing::program;

    fn formulas(rules: &str) -> usize {
        crate::plan(&program(rules)).tensor.unwrap().formulas().count()
    }

    #[test]
    fn braces_over_words_and_positions_have_no_table() {
        assert_eq!(
            formulas(
                "goal += word(A, I, _) * word(B, _, J) * {number(A) * p(B) / (J - I)} for I < J."
            ),
            1
        );
    }

    #[test]
    fn one_that_needs_a_table_leaves_all_in_tables() {
        let simple = "goal += word(A, _, _) * {number(A)}.";
        assert_eq!(
            formulas(&format!("{simple} goal += word(A, I, _) * word(B, _, I) * {{p(A, B)}}.")),
            0
        );
        assert_eq!(formulas(&format!("{simple} goal += word(A, _, _) * p(A, X) * {{X}}.")), 0);
    }
}
