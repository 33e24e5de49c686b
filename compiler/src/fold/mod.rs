//! Splits each rule into clauses that the kernels can run, with as few variables each as can be.

mod build;
mod chain;
mod contraction;
mod folded;
mod gates;
mod scored;
mod search;
mod separate;
mod vars;

use sorites_ir::{Program, Role};

use crate::clause::Clause;
pub(crate) use contraction::{Sizes, split as contract};
use folded::Tokens;
pub(crate) use folded::{Folded, MAX_COLUMNS, MAX_POSITIONS, Owners, TooLarge};
pub(crate) use gates::groups;
pub(crate) use separate::item;
pub(crate) use vars::MAX_VARIABLES;

/// Why the bucket engine cannot run a program.
pub(crate) enum Unfit {
    /// It takes each token to be one position long.
    Trees,
    /// With the index of the rule.
    Rule(usize, TooLarge),
}

/// Clauses for the bucket engine.
pub(crate) fn for_buckets(program: &Program) -> Result<Folded, Unfit> {
    if program.reads_trees() {
        return Err(Unfit::Trees);
    }
    let mut folded = Folded::new(program, Tokens::String);
    folded.clauses.extend(scored::clauses(program, Tokens::String));
    for (origin, _) in program.rules_for(Role::Chart).filter(|(_, rule)| !rule.weight.is_zero()) {
        fold_within_limits(program, origin, &mut folded)
            .map_err(|limit| Unfit::Rule(origin, limit))?;
    }
    Ok(folded)
}

fn fold_within_limits(
    program: &Program,
    origin: usize,
    folded: &mut Folded,
) -> Result<(), TooLarge> {
    let first = folded.clauses.len();
    for rule in gates::extract(&program.rules[origin], folded) {
        for clause in separate::clauses(&rule, origin, folded, &program.tapes)? {
            split(program, &clause, folded)?;
        }
    }
    for clause in &folded.clauses[first..] {
        if clause.head.positions.len() > MAX_COLUMNS {
            return Err(TooLarge(format!("{MAX_COLUMNS} positions in one item")));
        }
        if clause.domain.vars().len() > MAX_POSITIONS {
            return Err(TooLarge(format!("{MAX_POSITIONS} positions at once")));
        }
    }
    Ok(())
}

/// Agreement is among the facts that one step finds, so such a rule stays whole.
fn split(program: &Program, clause: &Clause, folded: &mut Folded) -> Result<(), TooLarge> {
    if !program.agreements.contains(&clause.head.relation) || clause.body.factors.is_empty() {
        return build::split(clause, folded);
    }
    folded.clauses.push(clause.clone());
    Ok(())
}

/// Clauses for the agenda engine, which takes rules of any size.
pub(crate) fn for_agenda(program: &Program) -> Folded {
    of_any_size(program, Tokens::Lattice, |clause, folded| {
        split(program, &clause, folded).unwrap_or_else(|_| chain::split(&clause, folded))
    })
}

/// Clauses that are as long as the rules.
pub(crate) fn unfolded(program: &Program) -> Folded {
    let tokens = if program.reads_trees() { Tokens::Lattice } else { Tokens::String };
    of_any_size(program, tokens, |clause, folded| folded.clauses.push(clause))
}

fn of_any_size(program: &Program, tokens: Tokens, add: impl Fn(Clause, &mut Folded)) -> Folded {
    let mut folded = Folded::new(program, tokens);
    folded.clauses.extend(scored::clauses(program, tokens));
    for (origin, rule) in program.rules_for(Role::Chart).filter(|(_, rule)| !rule.weight.is_zero())
    {
        let mut rule = rule.clone();
        let mut rules =
            gates::extract_inequations(&mut rule, separate::MAX_INEQUATIONS, &mut folded);
        rules.extend(gates::extract(&rule, &mut folded));
        for rule in rules {
            let Ok(clauses) = separate::clauses(&rule, origin, &folded, &program.tapes) else {
                unreachable!("the inequations beyond the limit have rules of their own")
            };
            clauses.into_iter().for_each(|clause| add(clause, &mut folded));
        }
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::program;

    #[test]
    fn three_spans_are_joined_two_at_a_time() {
        let rules =
            "s(I, J) += word(_, I, J).  s(I, L) += s(I, J) * s(J, K) * s(K, L).  goal += s(0, _).";
        let Ok(folded) = for_buckets(&program(rules)) else { panic!("it is within the limits") };
        let clauses = folded.clauses.iter().filter(|clause| clause.origin == 1);
        let shapes =
            Vec::from_iter(clauses.map(|it| (it.body.premises.len(), it.domain.vars().len())));
        assert_eq!(shapes, [(2, 3), (2, 3)]);
    }

    #[test]
    fn trees_are_not_for_the_bucket_engine() {
        let rules = "input trees(node, end).  goal += node(_, _, _).";
        assert!(matches!(for_buckets(&program(rules)), Err(Unfit::Trees)));
    }
}
