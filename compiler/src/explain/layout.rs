//! The order of the buckets and the storage of the items, on each engine.

use std::fmt::{Formatter, Result};

use sorites_ir::RelationId;

use super::order::Order;
use super::work::Work;
use crate::clause::{Clause, Item};
use crate::geometry::{Affine, Dim};
use crate::schedule::{Node, Scheduled};
use crate::{agenda, bucket};

pub(super) fn of_buckets(f: &mut Formatter, planned: &bucket::Planned, work: &Work) -> Result {
    let scheduled = &planned.scheduled;
    writeln!(f, "\norder")?;
    nodes(f, &scheduled.order, 1, scheduled, work)?;
    let loops = scheduled.loops.iter().map(|it| {
        let how = if it.is_closure {
            "closed once a model"
        } else {
            "solved as equations in each bucket"
        };
        format!("{}: {how}", work.names(&it.relations))
    });
    section(f, "looping buckets", loops)?;
    let stores = planned.store_of.iter().map(|(&relation, &store)| {
        let layout = &planned.layouts[store];
        let rows = Vec::from_iter(layout.digits.iter().map(|it| work.position(relation, &it.0)));
        let rows = match rows.is_empty() {
            true => "one row".to_string(),
            false => format!("a row for each {}", rows.join(" and ")),
        };
        let shape = match layout.lane.terms.is_empty() {
            true if layout.digits.is_empty() => "one cell".to_string(),
            _ => format!("{rows}, with lanes along {}", work.position(relation, &layout.lane)),
        };
        work.store(relation, &shape)
    });
    section(f, "storage, for each label", stores)
}

fn nodes(f: &mut Formatter, nodes: &[Node], depth: usize, it: &Scheduled, work: &Work) -> Result {
    let (indent, mut last) = ("  ".repeat(depth), String::new());
    for node in nodes {
        let line = match node {
            Node::Step(step) => work.names(&[it.clauses[it.steps[*step].clause].head.relation]),
            Node::Loop(index) => format!("a loop over {}", work.names(&it.loops[*index].relations)),
            Node::Buckets(times, _) => {
                let time =
                    |(&id, time)| format!("{} in {}", work.position(id, time), work.item(id));
                format!("by ascending {}:", Vec::from_iter(times.iter().map(time)).join(", "))
            }
        };
        if line != last {
            writeln!(f, "{indent}{line}")?;
        }
        last = line;
        if let Node::Buckets(_, body) = node {
            self::nodes(f, body, depth + 1, it, work)?;
        }
    }
    Ok(())
}

pub(super) fn of_agenda(f: &mut Formatter, planned: &agenda::Planned, work: &Work) -> Result {
    let mut timings = Vec::from_iter(&planned.timed.timings);
    timings.sort_by_key(|(_, timing)| Vec::from_iter(timing.time.iter().map(|it| it.constant)));
    let times = timings.iter().map(|&(&relation, timing)| {
        let time = Vec::from_iter(timing.time.iter().map(|it| work.position(relation, it)));
        format!("{} at ({})", work.item(relation), time.join(", "))
    });
    section(f, "order, by ascending time", times)?;
    let looping = timings.iter().filter(|(_, timing)| timing.is_looping);
    let loops = looping.map(|it| format!("{}: solved item by item", work.names(&[*it.0])));
    section(f, "looping buckets", loops)?;
    let stores = planned.stores.iter().zip(&planned.joins.arrivals).map(|(&relation, arrival)| {
        let indexes = arrival.indexes.iter().map(|index| {
            let names =
                index.positions.iter().map(|&it| work.position(relation, &Dim::Var(it).into()));
            format!(", indexed by ({})", Vec::from_iter(names).join(", "))
        });
        work.store(relation, &format!("hashed{}", String::from_iter(indexes)))
    });
    section(f, "storage, of derived items only", stores)
}

fn section(f: &mut Formatter, title: &str, lines: impl Iterator<Item = String>) -> Result {
    let lines = Vec::from_iter(lines).join("\n  ");
    writeln!(f, "\n{title}\n  {}", if lines.is_empty() { "none" } else { &lines })
}

impl Work<'_> {
    fn names(&self, relations: &[RelationId]) -> String {
        Vec::from_iter(relations.iter().map(|it| self.relations[it.0].name.as_str())).join(", ")
    }

    fn store(&self, relation: RelationId, shape: &str) -> String {
        format!("{}: {}, {shape}", self.item(relation), Order::from_iter([self.space(relation)]))
    }

    /// Names for the positions of a relation: those of an item in some rule, if any has a name for each.
    fn columns(&self, relation: RelationId) -> Vec<String> {
        let named = |clause: &Clause, item: &Item| {
            let names = item.positions.iter().map(|position| match position {
                Affine { terms, constant: 0 } => match terms[..] {
                    [(Dim::Var(var), 1)] => Some(clause.variables[var].0.clone()),
                    _ => None,
                },
                _ => None,
            });
            let names: Vec<_> = names.collect::<Option<_>>()?;
            let is_good = |(at, name): (usize, &String)| {
                !name.starts_with(['#', '_']) && !names[..at].contains(name)
            };
            names.iter().enumerate().all(is_good).then(|| names.clone())
        };
        let heads = self.clauses.iter().map(|clause| (clause, &clause.head));
        let premises =
            self.clauses.iter().flat_map(|it| it.body.premises.iter().map(move |item| (it, item)));
        let mut items = heads.chain(premises).filter(|it| it.1.relation == relation);
        items.find_map(|(clause, item)| named(clause, item)).unwrap_or_else(|| {
            (1..=self.relations[relation.0].positions().count())
                .map(|it| format!("P{it}"))
                .collect()
        })
    }

    fn item(&self, relation: RelationId) -> String {
        let labels = std::iter::repeat("_".to_string());
        self.relations[relation.0].show(labels, self.columns(relation).into_iter())
    }

    /// An expression over the positions of a relation.
    fn position(&self, relation: RelationId, expression: &Affine) -> String {
        let columns = self.columns(relation);
        expression.show(|dim| match dim {
            Dim::Var(column) => columns[column].clone(),
            _ => "n".to_string(),
        })
    }
}
