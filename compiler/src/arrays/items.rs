//! Rewrites a program so that the elements of its arrays are items of the chart.

use sorites_ir::{
    Array, Atom, Axis, Comparison, Condition, Linear, Pattern, Program, Role, Rule, Sort, Var,
    Variable, Weight,
};

use crate::substitute;

/// The same program, with a rule for all that each built-in predicate reads. It serves only to see what is read where.
pub(super) fn with_rules_for_builtins(program: &Program) -> Program {
    let mut readers = program.clone();
    for builtin in &program.builtins {
        let mut rule = builtin.calls.clone();
        if let Some(negated) = builtin.operation.negated() {
            let (inputs, own, first) =
                (rule.head.vars(), negated.head.vars(), rule.variables.len());
            let image = |var: Var| {
                let input = own.iter().position(|&it| it == var).map(|place| inputs[place]);
                Pattern::Var(input.unwrap_or(Var(first + var.0)))
            };
            rule.conditions.extend(substitute::in_rule(negated, &image).conditions);
            rule.variables.extend(negated.variables.iter().cloned());
        }
        rule.body.extend(builtin.operation.facts().into_iter().cloned());
        let head = Atom { relation: program.goal, arguments: Vec::new() };
        readers.rules.push(Rule { head, weight: Weight::ONE, ..rule });
    }
    readers
}

/// The arrays are in the chart, though no rule derives them. So is whatever depends on one.
pub(super) fn in_chart(program: &Program, arrays: &[Array]) -> Program {
    let mut program = Program { scored: vec![], example_facts: vec![], ..program.clone() };
    for array in arrays {
        let relation = &mut program.relations[array.relation.0];
        relation.role = Role::Chart;
        for (column, axis) in array.axes.iter().enumerate() {
            if let Axis::Position(tape, _) = axis {
                relation.columns[column] = Sort::Position(*tape);
            }
        }
        program.rules.iter_mut().for_each(|rule| put_positions(rule, array));
    }
    while let Some(head) = first_to_move(&program) {
        program.relations[head].role = Role::Chart;
    }
    program
}

/// A relation that counts as depending on the model alone, but no longer does.
fn first_to_move(program: &Program) -> Option<usize> {
    let mut rules = program.rules_for(Role::Model).map(|it| it.1);
    rules.find(|rule| program.reads_input(rule)).map(|rule| rule.head.relation.0)
}

/// Keeps a rule in normal form, where a column of positions holds only a variable of that sort.
fn put_positions(Rule { body, conditions, variables, .. }: &mut Rule, array: &Array) {
    let mut equations = Vec::new();
    let items = conditions.iter_mut().filter_map(|it| match it {
        Condition::Item(atom) => Some(atom),
        _ => None,
    });
    for atom in body.iter_mut().chain(items).filter(|it| it.relation == array.relation) {
        for (argument, axis) in atom.arguments.iter_mut().zip(&array.axes) {
            match (&*argument, axis) {
                (Pattern::Var(var), Axis::Position(tape, _)) => {
                    variables[var.0].1 = Sort::Position(*tape)
                }
                (&Pattern::Integer(integer), Axis::Position(tape, _)) => {
                    let var = Variable::fresh(variables, Sort::Position(*tape));
                    let difference = Linear::from(var).plus(-1, &integer.into());
                    equations.push(Condition::Integers(difference, Comparison::Equal));
                    *argument = Pattern::Var(var);
                }
                _ => {}
            }
        }
    }
    conditions.extend(equations);
}
