//! Finds what each argument of an array stands for, from all that the rules put there.

use sorites_ir::{
    Axis, Comparison, Condition, Pattern, Program, Range, RelationId, Role, Rule, TapeId, Var,
};

use crate::substitute;

/// What one rule has in an argument.
#[derive(Clone, Copy, PartialEq)]
enum Argument {
    Position(TapeId),
    Word(TapeId),
    Integer(i64),
    /// A variable that occurs nowhere else.
    Anything,
    Other,
}

/// The range of a position has no bounds yet. A parameter has no positions, since the examples of a batch share it.
pub(super) fn of(relation: RelationId, program: &Program) -> Vec<Axis> {
    let declared = program.relation(relation);
    let axis = |column: usize| {
        let uses = program.rules.iter().flat_map(|rule| {
            let atoms = rule.premises().filter(move |it| it.relation == relation);
            atoms.map(move |it| argument(&it.arguments[column], rule, program))
        });
        let (mut integers, mut others) = (Vec::new(), Vec::new());
        for own in uses.chain(declared.columns[column].tape().map(Argument::Position)) {
            match own {
                Argument::Integer(integer) => integers.push(integer),
                _ => others.push(own),
            }
        }
        let are_all = |own: Argument| others.iter().all(|&it| it == own);
        let are_at_most = |own| others.iter().all(|&it| it == own || it == Argument::Anything);
        match others.iter().find(|&&it| it != Argument::Anything) {
            Some(&own @ Argument::Position(tape))
                if are_at_most(own) && declared.role != Role::Parameter =>
            {
                let counter = Var(program.tapes.len() + column);
                Axis::Position(tape, Range { counter, lower: Vec::new(), upper: Vec::new() })
            }
            Some(&own @ Argument::Word(tape)) if are_all(own) => Axis::Word(tape, integers),
            _ => Axis::Label,
        }
    };
    (0..declared.columns.len()).map(axis).collect()
}

fn argument(pattern: &Pattern, rule: &Rule, program: &Program) -> Argument {
    let var = match *pattern {
        Pattern::Var(var) => var,
        Pattern::Integer(integer) => return Argument::Integer(integer),
        _ => return Argument::Other,
    };
    let is_token = |tape: &sorites_ir::Tape| {
        rule.premises().any(|it| it.relation == tape.token && it.arguments[0] == *pattern)
    };
    let uses = substitute::occurrences(rule).into_iter().filter(|&it| it == var).count();
    let position = rule.sort(var).tape().or_else(|| shifted_position(var, rule));
    match (position, program.tapes.iter().position(is_token), uses) {
        (None, Some(tape), _) => Argument::Word(TapeId(tape)),
        (Some(tape), None, _) => Argument::Position(tape),
        (None, None, 1) => Argument::Anything,
        _ => Argument::Other,
    }
}

/// The sentence of `I`, if a variable stands for something like `I + 1`.
fn shifted_position(var: Var, rule: &Rule) -> Option<TapeId> {
    rule.conditions.iter().find_map(|condition| {
        let Condition::Integers(sum, Comparison::Equal) = condition else { return None };
        let [(1, position)] = sum.solved_for(var)?.terms[..] else { return None };
        rule.sort(position).tape()
    })
}
