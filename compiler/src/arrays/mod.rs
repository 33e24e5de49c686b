//! Plans a program whose weights come as arrays, as they do from a neural network.
//!
//! A fact such as `emit(3, 7)` would be a term in a table. Here `emit` becomes a relation of the chart instead, and one step
//! copies the array into it. It then has a layout and reverse values as any relation does.
//!
//! | module | job |
//! | --- | --- |
//! | `axes` | finds which arguments are positions, which are words and which are labels |
//! | `items` | makes the arrays relations of the chart |
//! | `region` | finds the positions at which the rules can read an array |

mod axes;
mod items;
mod region;

use sorites_ir::{Array, ArrayPlan, Axis, Condition, Program, RelationId, Role, ScoreKind, tensor};

use crate::clause::Clause;

/// Every relation that comes with an example is an array, and so are these parameters.
pub fn plan_arrays(program: &Program, parameters: &[RelationId]) -> ArrayPlan {
    let readers = items::with_rules_for_builtins(program);
    let own = program.example_facts.iter().map(|it| it.relation);
    let relations = own.chain(program.scored.iter().map(|it| it.relation));
    let mut arrays = Vec::from_iter(relations.chain(parameters.iter().copied()).map(|relation| {
        let kind = program.scored_place(relation).map(|place| program.scored[place].kind);
        let lacks_diagonal = kind == Some(ScoreKind::Arcs);
        Array { relation, axes: axes::of(relation, &readers), lacks_diagonal }
    }));
    let copies = region::narrow(&mut arrays, &readers);
    ArrayPlan { tensor: for_tensor_engine(program, &arrays, copies), arrays }
}

fn for_tensor_engine(
    program: &Program,
    arrays: &[Array],
    copies: Vec<Clause>,
) -> Option<(Program, tensor::Plan)> {
    let is_array = |relation| arrays.iter().any(|it| it.relation == relation);
    // Only the other engines count the tokens among the integers that occur.
    let mut conditions = program.rules.iter().flat_map(|it| &it.conditions);
    let needs_facts = !program.passes.is_empty()
        || program.facts_in_braces().any(|it| is_array(it.relation))
        || program.reads_words() && conditions.any(|it| matches!(it, Condition::Occurs(_)));
    (!needs_facts).then_some(())?;
    let mut program = items::in_chart(program, arrays);
    let labels = arrays.iter().flat_map(|it| &it.axes).filter(|it| **it == Axis::Label);
    let mut plan = crate::tensor::plan(&program, copies, labels.count()).ok()?;
    (program.builtins.is_empty() || plan.formulas().next().is_some()).then_some(())?;
    for Array { relation, axes, .. } in arrays {
        let store = plan.foldings[0].stores.iter().find(|it| it.relation == Some(*relation))?;
        let labels = axes.iter().filter(|it| !matches!(it, Axis::Position(..)));
        for (axis, &domain) in labels.zip(&store.domains) {
            let words = &mut plan.domains[domain].words;
            if let Axis::Word(tape, _) = axis
                && !words.contains(tape)
            {
                words.push(*tape);
            }
        }
        program.relations[relation.0].role = Role::Input;
    }
    Some((program, plan))
}

#[cfg(test)]
mod tests {
    use sorites_ir::TapeId;

    use super::*;
    use crate::testing::program;

    fn axes(rules: &str) -> Vec<Axis> {
        plan_arrays(&program(rules), &[]).arrays.remove(0).axes
    }

    /// The first and the last index, given the length and the earlier indices.
    fn ends(axis: &Axis, values: &[i64]) -> (i64, i64) {
        let Axis::Position(_, range) = axis else { panic!("it is no position") };
        (range.first(values), range.last(values))
    }

    #[test]
    fn a_chain_never_reads_a_weight_at_its_last_position() {
        for factor in ["f(I) * emit(I, W) for J = I + 1", "f(J - 1) * emit(J - 1, W)"] {
            let axes = axes(&format!(
                "input facts(emit/2). f(0) += 1. f(J) += word(W, _, J) * {factor}.
                 goal += f(N) * end(N) * emit(0, 7)."
            ));
            assert_eq!(ends(&axes[0], &[10]), (0, 9));
            assert_eq!(axes[1], Axis::Word(TapeId(0), vec![7]));
        }
    }

    #[test]
    fn a_bound_on_the_width_leaves_a_band() {
        let axes = axes(
            "input facts(piece/3). f(0) += 1. f(J) += f(I) * piece(I, J, _) for I < J, J - I <= 4.
             goal += f(N) * end(N).",
        );
        assert_eq!([2, 8].map(|start| ends(&axes[1], &[10, start])), [(3, 6), (9, 10)]);
        assert_eq!(axes[2], Axis::Label);
    }

    #[test]
    fn a_width_is_a_label() {
        let rules = "input facts(piece/2). f(0) += 1. f(J) += f(I) * piece(I, J - I) for I < J.
            goal += f(N) * end(N).";
        assert_eq!(axes(rules)[1], Axis::Label);
        assert!(plan_arrays(&program(rules), &[]).tensor.is_some());
    }

    #[test]
    fn a_negated_array_is_read_only_where_its_rule_applies() {
        let rules =
            "input facts(x/1). f(0) += 1. f(I + 1) += f(I) for not x(I). goal += f(N) * end(N).";
        assert_eq!(ends(&axes(rules)[0], &[10]), (0, 9));
    }

    #[test]
    fn an_array_within_braces_is_read_only_where_its_rule_applies() {
        let rules =
            "input facts(x/1). f(0) += 1. f(I + 1) += f(I) * {2 * x(I)}. goal += f(N) * end(N).";
        let ArrayPlan { arrays, tensor } = plan_arrays(&program(rules), &[]);
        assert_eq!(ends(&arrays[0].axes[0], &[10]), (0, 9));
        assert!(tensor.is_none());
    }
}
