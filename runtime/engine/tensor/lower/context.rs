//! The state of a lowering.
//!
//! Two kinds of [`Linear`] meet here. Those of the planner have the variables of a nest, and those of the builder have
//! values of the routine. [`Lowering::value`] takes the first kind to the second.

use rustc_hash::FxHashMap;
use sorites_ir::tensor::{Folding, Globals, Plan};
use sorites_ir::{Comparison, DomainId, Linear, Var};

use crate::engine::formula::Formulas;
use crate::engine::jit::{Argument, Builder, Target, Variable};
use crate::engine::numeric::Arithmetic;
use crate::engine::tensor::code::{Fields, Interface, Request};
use crate::engine::tensor::layout::Shape;
use crate::engine::tensor::planner::{Queries, Sizes, Source, Strategy};

/// So many turns of outer loops pass between two polls.
const TURNS_BETWEEN_POLLS: i64 = 1024;

/// All that a routine is made from.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub plan: &'a Plan,
    pub strategy: &'a Strategy,
    /// Those that the strategy was found for.
    pub sizes: &'a Sizes,
    /// For a shape that keeps all its items.
    pub queries: Option<&'a Queries>,
    pub shape: &'a Shape,
    pub arithmetic: Arithmetic,
    /// That of each of the program's rules.
    pub constants: &'a [f64],
    /// Only their expressions are read, which are the same for every model.
    pub formulas: Option<&'a Formulas>,
}

pub(super) struct Lowering<'a> {
    pub task: Task<'a>,
    pub folding: &'a Folding,
    pub globals: Globals,
    pub builder: Builder,
    pub interface: Interface,
    /// The value of each variable that has been bound. Any other is a shared one, and so an argument.
    pub values: FxHashMap<Var, Linear>,
    /// What the entries have that the scan with each variable goes over.
    pub scans: FxHashMap<Var, Fields>,
    /// The variables of the present nest, from the outermost.
    pub order: Vec<Var>,
    turns: Variable,
}

impl<'a> Lowering<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let (mut builder, globals) = (Builder::new(Target::best()), task.plan.globals);
        (0..globals.local(0).0).for_each(|_| _ = builder.new_argument());
        let mut values = FxHashMap::default();
        for (domain, own) in task.shape.domains.iter_enumerated() {
            let [first, last] = globals.ends(domain);
            values.insert(first, own.first.into());
            values.extend(own.is_exact.then(|| (last, (own.first + own.room - 1).into())));
        }
        Lowering {
            task,
            folding: &task.strategy.folding,
            globals,
            interface: Interface { part: builder.new_argument(), ..Interface::default() },
            values,
            scans: FxHashMap::default(),
            order: Vec::new(),
            turns: builder.integer_variable(&TURNS_BETWEEN_POLLS.into()),
            builder,
        }
    }

    pub fn value(&mut self, sum: &Linear) -> Linear {
        sum.terms.iter().fold(sum.constant.into(), |so_far, &(by, var)| {
            match self.values.get(&var) {
                Some(value) => so_far.plus(by, value),
                None => {
                    assert!(var < self.globals.local(0), "a variable is read before it is bound");
                    so_far.plus(by, &self.builder.argument(var.0.into()))
                }
            }
        })
    }

    pub fn values(&mut self, sums: &[Linear]) -> Vec<Linear> {
        sums.iter().map(|it| self.value(it)).collect()
    }

    pub fn domains(&self, source: Source) -> &'a [DomainId] {
        match source {
            Source::Store(store) => &self.folding.stores[store].domains,
            Source::Table(table) => &self.task.plan.tables[table].domains,
        }
    }

    /// Whether an array is made again for each input.
    pub fn is_per_input(&self, source: Source) -> bool {
        match source {
            Source::Store(_) => true,
            Source::Table(table) => self.task.strategy.is_per_input(&self.task.plan.tables[table]),
        }
    }

    /// Leaves some work to the caller.
    pub fn request(&mut self, request: Request, reports: &[Linear]) {
        let Interface { requests, reports: arguments, .. } = &mut self.interface;
        arguments.resize_with(arguments.len().max(reports.len()), || self.builder.new_argument());
        arguments.iter().zip(reports).for_each(|(&argument, it)| self.builder.report(argument, it));
        let known = requests.iter().position(|it| *it == request);
        self.builder.suspend(known.unwrap_or(requests.len()));
        requests.extend(known.is_none().then_some(request));
    }

    /// Counts a turn of an outer loop, and polls if it is time to.
    pub fn count_turn(&mut self) {
        let left = self.builder.present_integer(self.turns).plus(-1, &1.into());
        self.builder.assign_integer(self.turns, &left);
        let outside = self.builder.depth();
        self.builder.open_if(&left, Comparison::Less);
        self.request(Request::Poll, &[]);
        self.builder.assign_integer(self.turns, &TURNS_BETWEEN_POLLS.into());
        self.builder.close_to(outside);
    }
}

/// The place of an array that the caller fills. Its argument is made when it is first asked for.
pub(super) fn start_of<T: PartialEq>(
    array: T,
    known: &mut Vec<(T, Argument)>,
    builder: &mut Builder,
) -> Linear {
    let argument = known.iter().find(|it| it.0 == array).map(|it| it.1).unwrap_or_else(|| {
        known.push((array, builder.new_argument()));
        known[known.len() - 1].1
    });
    builder.argument(argument)
}
