//! Keeps the items and the edges that the goal is derived from, in the form that the interpreter evaluates.

use smallvec::SmallVec;
use sorites_ir::Sort;

use super::chart::{Edge, Item};
use super::recogniser::Recogniser;
use super::split::Premise;
use crate::core::input::Input;
use crate::core::items::{ItemId, Items};
use crate::core::term::Term;
use crate::engine::graph::OrderedEdges;
use crate::engine::ground::Ground;
use crate::engine::logic::Derived;

pub(super) fn extract(recogniser: Recogniser, ground: &Ground, input: &Input) -> Derived {
    let Recogniser { rules, instances, mut chart, links, .. } = recogniser;
    let (mut items, mut graph) = (Items::above(&ground.derived.items), OrderedEdges::default());
    let (tape, position) = (ground.program.tapes[0], Term::position);
    for token in &input.sentences[0].tokens {
        items.push(tape.token, &[token.word, position(token.from), position(token.to)]);
    }
    items.push(tape.end, &[position(input.lengths[0])]);
    let (length, first) = (input.lengths[0] as u32, ItemId::new(items.first()));
    let goal = instances.labels.find(ground.program.goal, &[]);
    let goal = goal.and_then(|label| chart.find(label, length + 1, length + 1, &mut 0));

    // The items of the chart that are kept, in the order of their new numbers. Only tokens come before them.
    let (mut kept, mut numbers, first_kept) = (Vec::from_iter(goal), Vec::new(), items.end());
    let (mut edges, mut arguments) = (Vec::new(), Vec::new());
    while let Some(&item) = kept.get(items.end() - first_kept) {
        let Item { label, from, to, .. } = chart.items[item as usize];
        let ((relation, terms), mut positions) =
            (instances.labels.get(label), [from, to].into_iter());
        let mut terms = terms.iter().copied();
        arguments.clear();
        arguments.extend(ground.program.relation(relation).columns.iter().filter_map(|sort| {
            match sort {
                Sort::Term => terms.next(),
                Sort::Position(_) => positions.next().map(|at| Term::position(at.into())),
            }
        }));
        let head = items.push(relation, &arguments);
        if ground.program.relation(relation).boolean {
            continue;
        }
        if chart.edges_into(item).any(|edge| matches!(edge, Edge::Skip { .. })) {
            links.fill_in(item, &mut chart);
        }
        numbers.resize(chart.items.len(), ItemId::default());
        numbers[item as usize] = head;
        for edge in chart.edges_into(item) {
            let Edge::Rule(id, body) = edge else { continue };
            let (instance, mut body) = (instances.get(id), body.iter().copied());
            let split = &rules[instance.rule].split;
            let premises = split.premises[..split.body].iter().zip(instance.premises);
            let premises = premises.filter_map(|(premise, &own)| match premise {
                Premise::Model => Some(own),
                Premise::Token(_) => Some(first.plus(body.next()?)),
                Premise::End => Some(first.plus(length)),
                Premise::Chart { .. } => {
                    let item = body.next()?;
                    if numbers[item as usize] == ItemId::default() {
                        numbers[item as usize] = ItemId::new(first_kept + kept.len());
                        kept.push(item);
                    }
                    Some(numbers[item as usize])
                }
            });
            edges.push((split.rule, SmallVec::<[ItemId; 4]>::from_iter(premises)));
        }
        // An edge is found again for each further way to meet its conditions.
        edges.sort_unstable();
        edges.dedup();
        edges
            .drain(..)
            .for_each(|(rule, premises)| graph.push(items.offset(head), rule, &premises));
    }
    drop((chart, links, kept, numbers));
    Derived { graph: graph.finish(items.first()..items.end()), items }
}
