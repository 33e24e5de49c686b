//! Decides what to do about words that no item of the model binds.
//!
//! Most rules look a word up in the model, and tables made from the model serve every input. A word
//! that is only compared with another needs no table. Any other ranges over a vocabulary, and if a
//! word that the model lacks could then reach the goal, that vocabulary must be the input's.

use std::collections::BTreeSet;

use sorites_ir::tables::Vocabulary;
use sorites_ir::{Atom, Comparison, Condition, Pattern, RelationId, Var};

use crate::clause::{Clause, Key};
use crate::modes;

/// How the keys of a clause are used.
#[derive(Debug)]
pub(crate) struct Lookup {
    /// The keys that select entries of the table.
    pub keys: Vec<Key>,
    /// Keys that generated code compares, and whether they must be equal.
    pub tests: Vec<(Key, Key, bool)>,
    /// The conditions that are left to the table.
    pub(super) conditions: Vec<Condition>,
    /// The variables that range over the vocabulary.
    pub(super) open: BTreeSet<Var>,
}

/// The columns of labels that may hold a word which the model lacks.
type Tainted = BTreeSet<(RelationId, usize)>;

pub(super) fn analyse(clauses: &[Clause]) -> (Vec<Lookup>, Vocabulary) {
    let lookups: Vec<_> = clauses.iter().map(Lookup::new).collect();
    let open_keys = lookups.iter().flat_map(|lookup| {
        lookup
            .keys
            .iter()
            .filter(|key| key.pattern.var().is_some_and(|var| lookup.open.contains(&var)))
    });
    let integers: Vec<_> = open_keys.filter(|key| key.tape.is_none()).map(|key| &key.at).collect();
    let scale = integers.iter().map(|at| at.terms.iter().map(|term| term.1.abs()).sum()).max();
    let offset = integers.iter().map(|at| at.constant.abs()).max();
    let source = match scale.zip(offset) {
        Some((scale, offset)) => Vocabulary::InputAndIntegers { scale, offset },
        None if unknown_words_matter(clauses, &lookups) => Vocabulary::Input,
        None => Vocabulary::Model,
    };
    (lookups, source)
}

impl Lookup {
    fn new(clause: &Clause) -> Lookup {
        let Clause { head, body, .. } = clause;
        let bound = bound(clause, &body.conditions, &Tainted::new());
        let open: BTreeSet<_> = body
            .keys
            .iter()
            .filter_map(|key| key.pattern.var())
            .filter(|var| !bound.contains(var))
            .collect();

        let mut direct = open.clone();
        direct.retain(|&var| !head.label_vars().any(|other| other == var));
        direct.retain(|&var| {
            body.keys.iter().all(|key| key.tape.is_some() || key.pattern.var() != Some(var))
        });
        while let Some(other) = body.conditions.iter().find(|condition| {
            as_test(condition, &direct).is_none()
                && condition.vars().iter().any(|var| direct.contains(var))
        }) {
            other.vars().iter().for_each(|var| _ = direct.remove(var));
        }

        let is_direct = |key: &Key| key.pattern.var().is_some_and(|var| direct.contains(&var));
        let (compared, keys): (Vec<_>, Vec<_>) = body.keys.iter().cloned().partition(is_direct);
        let first = |var| {
            compared.iter().position(|key| key.pattern.var() == Some(var)).expect("it is open")
        };
        let repeats = compared.iter().enumerate().filter_map(|(index, key)| {
            let first = first(key.pattern.var()?);
            (first < index).then(|| (compared[first].clone(), key.clone(), true))
        });
        let written = body.conditions.iter().filter_map(|condition| as_test(condition, &direct));
        let written = written
            .map(|(a, b, equal)| (compared[first(a)].clone(), compared[first(b)].clone(), equal));
        Lookup {
            keys,
            tests: repeats.chain(written).collect(),
            conditions: body
                .conditions
                .iter()
                .filter(|condition| as_test(condition, &direct).is_none())
                .cloned()
                .collect(),
            open: &open - &direct,
        }
    }
}

/// The condition as `=` or `!=` between two of `vars`.
fn as_test(condition: &Condition, vars: &BTreeSet<Var>) -> Option<(Var, Var, bool)> {
    let Condition::Terms(
        Pattern::Var(a),
        how @ (Comparison::Equal | Comparison::Unequal),
        Pattern::Var(b),
    ) = condition
    else {
        return None;
    };
    (vars.contains(a) && vars.contains(b)).then_some((*a, *b, *how == Comparison::Equal))
}

/// The variables that can only be terms of the model.
fn bound(clause: &Clause, conditions: &[Condition], tainted: &Tainted) -> BTreeSet<Var> {
    let mut bound: BTreeSet<_> = clause.body.factors.iter().flat_map(Atom::vars).collect();
    for premise in &clause.body.premises {
        let columns = premise.label.iter().enumerate();
        let sure = columns.filter(|(column, pattern)| {
            !pattern.is_flat() || !tainted.contains(&(premise.relation, *column))
        });
        bound.extend(sure.flat_map(|(_, pattern)| pattern.vars()));
    }
    bound.extend(
        clause
            .body
            .keys
            .iter()
            .filter(|key| !key.pattern.is_flat())
            .flat_map(|key| key.pattern.vars()),
    );
    bound.extend(
        conditions
            .iter()
            .filter(|condition| matches!(condition, Condition::Match(..)))
            .flat_map(Condition::vars),
    );
    modes::close(&mut bound, conditions);
    bound
}

/// False if such a word is only ever handed on, alone, from one premise or token to the head.
fn unknown_words_matter(clauses: &[Clause], lookups: &[Lookup]) -> bool {
    let mut tainted = Tainted::new();
    loop {
        let before = tainted.len();
        for (clause, lookup) in clauses.iter().zip(lookups) {
            let bound = bound(clause, &lookup.conditions, &tainted);
            let labels = clause.body.premises.iter().flat_map(|premise| premise.label_vars());
            let keys = lookup.keys.iter().flat_map(|key| key.pattern.vars());
            let uses = labels.chain(keys).chain(lookup.conditions.iter().flat_map(Condition::vars));
            let loose: Vec<_> = uses.filter(|var| !bound.contains(var)).collect();
            let Some(&word) = loose.first() else { continue };
            let columns = clause
                .head
                .label
                .iter()
                .enumerate()
                .filter(|(_, pattern)| pattern.var() == Some(word));
            let columns: Vec<_> =
                columns.map(|(column, _)| (clause.head.relation, column)).collect();
            if loose.len() > 1 || columns.is_empty() {
                return true;
            }
            tainted.extend(columns);
        }
        if tainted.len() == before {
            return false;
        }
    }
}
