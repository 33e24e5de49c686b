//! Planning a tensor parser, in which labels are indices as positions are.
//!
//! | module | what it guarantees |
//! | --- | --- |
//! | `formulas` | Braces over words and positions are worked out within their steps, if all built-in predicates are such. |
//! | `tables` | A clause reads the model only through tables over plain variables. |
//! | `domains` | Every such variable has a set of terms to be numbered in. |
//! | `order` | Each bucket is cleared and finished, and it is known how far back a recursion reads. |
//! | `window` | A store that is read only a few buckets back has an axis for those, if it can. |
//! | `bands` | An axis that keeps near a line is known to, so that it can take less room. |
//! | `step`, `folding` | Every index is linear in the variables of its step. |

mod bands;
mod domains;
mod folding;
mod formulas;
mod order;
mod step;
mod tables;
mod unfit;
mod window;

use sorites_ir::tensor::{Action, Globals, Part, Plan, Rule};
use sorites_ir::{Program, TapeId};

use crate::bucket;
use crate::clause::{Clause, Computed};
use crate::fold::{self, Folded, MAX_COLUMNS, MAX_POSITIONS, MAX_VARIABLES, Sizes};
use crate::geometry::{Affine, Dim};
use crate::schedule::{self, Style};
use domains::Domains;
use order::Order;
use step::{Context, Counters};
pub(crate) use unfit::Unfit;

/// `copies` are the clauses that bring any arrays into the chart.
/// The plan ends with so many `spare` domains, which nothing uses yet.
pub(crate) fn plan(program: &Program, copies: Vec<Clause>, spare: usize) -> Result<Plan, Unfit> {
    let mut whole = fold::unfolded(program);
    whole.clauses.splice(..0, copies);
    let computed = formulas::extract(program, &whole.clauses).and_then(|clauses| {
        let mut own = whole.without_clauses();
        own.clauses = clauses;
        plan_clauses(program, own, spare).ok()
    });
    computed.map_or_else(|| plan_clauses(program, whole, spare), Ok)
}

fn plan_clauses(program: &Program, mut whole: Folded, spare: usize) -> Result<Plan, Unfit> {
    let (mut rules, mut factors) = (Vec::new(), Vec::new());
    for clause in &mut whole.clauses {
        factors.push(tables::extract(clause, &mut whole.relations, &mut rules)?);
        let is_wide =
            clause.head.positions.len() > MAX_COLUMNS || clause.domain.vars().len() > MAX_POSITIONS;
        if is_wide || clause.variables.len() > MAX_VARIABLES {
            return Err(Unfit::TooManyVariables(clause.origin));
        }
    }
    let mut domains = Domains::new(&whole.clauses, &whole.relations, &rules)?;
    domains.all.resize_with(domains.all.len() + spare, Default::default);
    // From here on a clause names the unfolded one that it is a part of, since they share their variables.
    let origins = Vec::from_iter(
        whole
            .clauses
            .iter_mut()
            .zip(0..)
            .map(|(it, index)| std::mem::replace(&mut it.origin, index)),
    );
    let orders = orders(&whole)?;
    let globals = Globals {
        sentences: program.tapes.len(),
        buckets: orders.iter().map(|it| bucket::depth(&it.scheduled.order)).max().unwrap_or(0),
        domains: domains.all.len(),
        constants: domains.constants.len(),
    };
    let foldings = orders
        .iter()
        .map(|order| folding::lower(program, order, &origins, globals, &domains))
        .collect();

    let (store_of, labels) = folding::stores(&orders[0].scheduled, &domains);
    let context = Context { globals, domains: &domains, store_of: &store_of, labels: &labels };
    let has_edges =
        |it: &&Clause| it.scored.is_none() && !whole.relations[it.head.relation.0].boolean;
    let rules = whole
        .clauses
        .iter()
        .filter(has_edges)
        .map(|it| rule(program, it, origins[it.origin], &factors[it.origin], &context));
    let rules = rules.collect();
    Ok(Plan {
        globals,
        domains: domains.all,
        constants: domains.constants,
        tables: domains.tables,
        goal: *store_of.get(&program.goal).ok_or(Unfit::NotForArrays)?,
        foldings,
        rules,
    })
}

/// Each distinct folding that has a schedule which the engine can run.
fn orders(whole: &Folded) -> Result<Vec<Order>, Unfit> {
    let (mut foldings, mut orders, mut unfit) = (Vec::new(), Vec::new(), Unfit::NotForArrays);
    for sizes in Sizes::ALL {
        let mut folded = whole.without_clauses();
        whole.clauses.iter().for_each(|clause| fold::contract(clause.clone(), sizes, &mut folded));
        let text = Vec::from_iter(folded.clauses.iter().map(|it| it.show(&folded.relations)));
        if foldings.contains(&text)
            || folded.clauses.iter().any(|it| it.head.positions.len() > MAX_COLUMNS)
        {
            continue;
        }
        foldings.push(text);
        let scheduled = schedule::schedule(folded, Style::Tensors);
        match scheduled.loops.iter().find(|it| !order::is_linear(it, &scheduled)) {
            Some(looping) => {
                unfit = Unfit::Cycle(scheduled.relations[looping.relations[0].0].name.clone())
            }
            None => orders.push(Order::new(scheduled)),
        }
    }
    if orders.is_empty() { Err(unfit) } else { Ok(orders) }
}

/// `factors` says where the tables have each item of the model that the author's rule multiplies.
fn rule(
    program: &Program,
    clause: &Clause,
    index: usize,
    factors: &[(usize, usize)],
    context: &Context,
) -> Rule {
    let body = &program.rules[index].body;
    let tape = |relation| {
        program.tapes.iter().position(|it| [it.token, it.end].contains(&relation)).map(TapeId)
    };
    let starts = body
        .iter()
        .filter(|it| tape(it.relation).is_some())
        .filter_map(|it| it.arguments.get(1)?.var());
    let starts =
        Vec::from_iter(starts.map(|var| Affine::from(Dim::Var(var.0)).resolve(&clause.solved)));
    let action = Action::Add((!clause.weight.is_one()).then_some(index));
    let (step, starts) =
        context.step(action, clause, &Counters::new(&clause.domain, Default::default()), &starts);
    let (mut starts, mut factors) = (starts.into_iter(), factors.iter());
    let parts = body.iter().enumerate().filter_map(|(slot, atom)| {
        match (
            tape(atom.relation),
            clause.body.premises.iter().position(|it| it.slot == Some(slot)),
        ) {
            (Some(tape), _) if atom.arguments.len() == 1 => Some(Part::End(tape)),
            (Some(tape), _) => starts.next().map(|at| Part::Token(tape, at)),
            (None, Some(premise)) => Some(Part::Premise(premise)),
            (None, None) => {
                let is_own = |it: &Computed| program.builtins[it.builtin].relation == atom.relation;
                let formula = clause.body.formulas.iter().position(is_own).map(Part::Formula);
                formula
                    .or_else(|| factors.next().map(|&(lookup, place)| Part::Factor(lookup, place)))
            }
        }
    });
    Rule { index, step, body: parts.collect() }
}
