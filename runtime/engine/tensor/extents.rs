//! Fits the domains of a plan to the extents of its arrays.
//!
//! In `phrase(X, I, K) += rule(X, Y, Z) * ...` all three labels share a domain. If `rule` has 30 parents and 90 children, `X` gets a
//! domain of its own, and so does any partial result that keeps `X`. An index is its own number in both.

use sorites_ir::tensor::{Action, Folding, Globals, Item, Plan, Step};
use sorites_ir::{Axis, DomainId, IndexVec, StoreId};

use crate::core::arrays::ArrayExample;

/// One label of a store.
type Column = (StoreId, usize);

/// It returns how many integers from zero each domain has.
pub(super) fn fit(plan: &mut Plan, example: &ArrayExample) -> Option<IndexVec<DomainId, usize>> {
    let (mut indices, mut axes) = (IndexVec::from(vec![0; plan.domains.len()]), Vec::new());
    for (array, axis, extent) in example.labels() {
        let (own, stores) = (&example.arrays[array], &plan.foldings[0].stores);
        let store = stores.position(|it| it.relation == Some(own.relation))?;
        let label = own.axes[..axis].iter().filter(|it| !matches!(it, Axis::Position(..))).count();
        let domain: DomainId = stores[store].domains[label];
        indices[domain] = extent.max(indices[domain]);
        axes.push(((store, label), domain, extent));
    }
    let first_spare = plan.domains.len() - axes.len();
    for ((column, domain, extent), spare) in
        axes.into_iter().zip((first_spare..).map(DomainId::from))
    {
        let rules = plan.rules.iter().map(|it| &it.step);
        let steps = plan.foldings.iter().flat_map(|it| &it.steps).chain(rules);
        if extent < indices[domain] && has_plain_variables(column, steps, plan.globals) {
            indices[spare] = extent;
            plan.foldings.iter_mut().for_each(|it| it.stores[column.0].domains[column.1] = spare);
        }
    }
    let narrowing = Narrowing { globals: plan.globals, indices: &indices, first_spare };
    for folding in &mut plan.foldings {
        loop {
            for step in &mut folding.steps {
                narrowing.variables(step, &|it| folding.stores[it.0].domains[it.1]);
            }
            let Some(((store, label), domain)) = narrowing.partial_result(folding) else { break };
            folding.stores[store].domains[label] = domain;
        }
    }
    let stores = &plan.foldings[0].stores;
    for rule in &mut plan.rules {
        narrowing.variables(&mut rule.step, &|it| stores[it.0].domains[it.1]);
    }
    Some(indices)
}

/// The place among its step's variables of the one that a label is, if it is just one.
fn variable(item: &Item, label: usize, globals: Globals) -> Option<usize> {
    let sum = &item.labels[label];
    let [(1, var)] = sum.terms[..] else { return None };
    var.0.checked_sub(globals.local(0).0).filter(|_| sum.constant == 0)
}

/// Whether every step that reads a label ranges over it, and so can be kept within a smaller domain.
fn has_plain_variables<'a>(
    (store, label): Column,
    mut steps: impl Iterator<Item = &'a Step>,
    globals: Globals,
) -> bool {
    steps.all(|step| {
        step.premises.iter().filter(|it| it.store == store).all(|item| {
            let is_label = |place: usize| step.variables[place].1.is_some();
            label < item.labels.len()
                && variable(item, label, globals).is_some_and(is_label)
                && step.tokens.iter().all(|it| it.number != item.labels[label])
        })
    })
}

struct Narrowing<'a> {
    globals: Globals,
    indices: &'a IndexVec<DomainId, usize>,
    first_spare: usize,
}

impl Narrowing<'_> {
    fn is_spare(&self, domain: DomainId) -> bool {
        usize::from(domain) >= self.first_spare
    }

    /// A label of a partial result whose one step has it in a smaller domain, with that domain.
    fn partial_result(
        &self,
        Folding { stores, steps, .. }: &Folding,
    ) -> Option<(Column, DomainId)> {
        let sums = || steps.iter().filter(|it| matches!(it.action, Action::Add(_)));
        let is_only = |store: StoreId| sums().filter(|it| it.head.store == store).count() == 1;
        let mut own =
            sums().filter(|it| stores[it.head.store].relation.is_none() && is_only(it.head.store));
        own.find_map(|Step { head, variables, .. }| {
            (0..head.labels.len()).find_map(|label| {
                let (column, domain) =
                    ((head.store, label), variables[variable(head, label, self.globals)?].1?);
                let is_smaller =
                    self.is_spare(domain) && domain != stores[head.store].domains[label];
                (is_smaller && has_plain_variables(column, steps.iter(), self.globals))
                    .then_some((column, domain))
            })
        })
    }

    /// Gives each variable of a step the smallest of the domains in which its premises have it.
    fn variables(
        &self,
        Step { premises, variables, .. }: &mut Step,
        domain_of: &dyn Fn(Column) -> DomainId,
    ) {
        for (item, label) in
            premises.iter().flat_map(|it| (0..it.labels.len()).map(move |label| (it, label)))
        {
            let domain = domain_of((item.store, label));
            if let Some(place) =
                variable(item, label, self.globals).filter(|_| self.is_spare(domain))
                && let Some(own) = &mut variables[place].1
                && (!self.is_spare(*own) || self.indices[domain] < self.indices[*own])
            {
                *own = domain;
            }
        }
    }
}
