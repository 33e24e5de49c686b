//! Says what the cost model has chosen, for `sorites explain`.

use std::fmt::Write;

use sorites_ir::tensor::{Action, Folding, Plan, Step};
use sorites_ir::{Program, StoreId, TableId};

use super::nest::{Binder, Body, Nest};
use super::query::Source;
use super::strategy::Strategy;

impl Strategy {
    pub fn describe(&self, plan: &Plan, program: &Program) -> String {
        let (folding, mut text) = (&self.folding, String::new());
        let (own, buckets) =
            (microseconds(self.cost() + self.cost_of_memory), microseconds(self.cost_of_buckets));
        _ = writeln!(
            text,
            "  estimates: {own} on the tensor engine, and {buckets} on the bucket engine"
        );
        _ = writeln!(text, "  folding {} of {}", self.place + 1, plan.foldings.len());
        for store in folding
            .stores
            .keys()
            .filter(|&it| folding.steps.iter().any(|step| step.head.store == it))
        {
            _ = writeln!(
                text,
                "  {}: {}",
                folding.stores[store].name,
                self.storage(store, folding)
            );
            let sums = folding
                .steps
                .iter_enumerated()
                .filter(|it| it.1.head.store == store && matches!(it.1.action, Action::Add(_)));
            for (id, step) in sums {
                let names = Names { plan, program, folding, step };
                let fusion = self.fusions.iter().position(|it| it.steps.contains(&id));
                _ = writeln!(
                    text,
                    "    {:>10}  {}{}",
                    microseconds(self.costs[id]),
                    names.loops(&self.nests[id]),
                    fusion.map_or(String::new(), |it| format!(", in fused loop {}", it + 1))
                );
            }
        }
        text
    }

    fn storage(&self, id: StoreId, folding: &Folding) -> String {
        let store = &folding.stores[id];
        let kind = match self.innermost[usize::from(id)] {
            _ if self.sparse[id] => "sparse",
            _ if store.domains.is_empty() && store.axes.is_empty() => "one cell",
            axis if axis < store.domains.len() => "dense, with rows along a label",
            _ => "dense, with rows along positions",
        };
        let window = store
            .window
            .as_ref()
            .filter(|it| it.is_circular)
            .map(|it| format!("; a value needs only the last {} of its buckets", it.rows));
        let narrow = store
            .domains
            .iter()
            .any(|&it| self.narrow[it])
            .then_some("; labels are numbered for each input");
        let measured = self.measured[id].then_some("; loops keep to the labels in use");
        let band = store
            .bands
            .first()
            .map(|it| format!("; a row needs only a band of {} cells", it.width));
        format!(
            "{kind}{}{}{}{}",
            band.unwrap_or_default(),
            window.unwrap_or_default(),
            narrow.unwrap_or_default(),
            measured.unwrap_or_default()
        )
    }
}

fn microseconds(cost: f64) -> String {
    if cost < 1e9 { format!("{:.1} µs", cost / 1e3) } else { format!("{:.0e} µs", cost / 1e3) }
}

struct Names<'a> {
    plan: &'a Plan,
    program: &'a Program,
    folding: &'a Folding,
    step: &'a Step,
}

impl Names<'_> {
    fn table(&self, table: TableId) -> &str {
        self.plan.tables[table]
            .rule
            .premises()
            .next()
            .map_or("the terms", |it| &self.program.relation(it.relation).name)
    }

    /// Such as `for each of I, a sum over K of vectors along J`.
    fn loops(&self, nest: &Nest) -> String {
        let name = |binder: &Binder| match binder {
            Binder::Loop(var, _) => {
                Some(self.step.variables[var.0 - self.plan.globals.local(0).0].0.clone())
            }
            Binder::Scan(_, scan, _) => Some(match scan.source {
                Source::Store(store) => format!("the items of {}", self.folding.stores[store].name),
                Source::Table(table) => format!("the rows of {}", self.table(table)),
            }),
            _ => None,
        };
        let names =
            |binders: &[Binder]| Vec::from_iter(binders.iter().filter_map(name)).join(" and ");
        let (lanes, end) = (nest.innermost(), nest.binders.len());
        let (sum, lanes) = match nest.body {
            Body::Scalar => (nest.start_of_sum(), end),
            Body::Row { sum } => (sum, lanes),
            Body::Dot => (nest.start_of_sum(), lanes),
        };
        let [outer, summed, lanes] =
            [0..sum, sum..lanes, lanes..end].map(|it| names(&nest.binders[it]));
        let body = match (nest.body, summed.is_empty()) {
            (Body::Scalar, true) => "one cell".to_string(),
            (Body::Scalar, false) => format!("a sum over {summed}"),
            (Body::Row { .. }, true) => format!("vectors along {lanes}"),
            (Body::Row { .. }, false) => format!("a sum over {summed} of vectors along {lanes}"),
            (Body::Dot, true) => format!("a dot product along {lanes}"),
            (Body::Dot, false) => format!("a sum over {summed} of dot products along {lanes}"),
        };
        if outer.is_empty() { body } else { format!("for each of {outer}, {body}") }
    }
}
