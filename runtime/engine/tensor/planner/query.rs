//! A step as a join: what it reads and requires, in no order yet.

use sorites_ir::tensor::{Computed, Folding, Globals, Item, Step, Token};
use sorites_ir::{DomainId, Linear, StoreId, TableId, Var};

/// An array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Store(StoreId),
    Table(TableId),
}

/// An element of an array. The indices of a store are its labels and then its axes.
#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub source: Source,
    pub indices: Vec<Linear>,
    /// Gets the number of the table's row, if that is wanted.
    pub row: Option<Var>,
    /// What is at least zero for every item of the store.
    pub invariant: Vec<Linear>,
    /// If not, it is an item of a sparse store that need only be there.
    pub is_factor: bool,
}

impl Atom {
    pub fn of(item: &Item, folding: &Folding, globals: Globals) -> Atom {
        let axes = folding.stores[item.store]
            .axes
            .iter()
            .map(|axis| axis.0.apply(globals.local(0), &item.positions));
        Atom {
            source: Source::Store(item.store),
            indices: item.labels.iter().cloned().chain(axes).collect(),
            row: None,
            is_factor: true,
            invariant: folding.stores[item.store]
                .invariant
                .iter()
                .map(|it| it.apply(globals.local(0), &item.positions))
                .collect(),
        }
    }

    fn of_tables(step: &Step) -> impl Iterator<Item = Atom> {
        step.lookups.iter().map(|(table, it)| Atom {
            source: Source::Table(*table),
            indices: it.clone(),
            row: None,
            is_factor: true,
            invariant: Vec::new(),
        })
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.indices.iter().flat_map(Linear::vars)
    }
}

#[derive(Clone)]
pub(super) struct Query {
    pub globals: Globals,
    /// The domain of each variable, unless it is no label.
    pub domains: Vec<Option<DomainId>>,
    /// What is multiplied: the premises, and then the tables.
    pub atoms: Vec<Atom>,
    /// An item without which the solutions would not matter.
    pub guard: Option<Atom>,
    pub formulas: Vec<Computed>,
    pub tokens: Vec<Token>,
    /// What is at least zero, and what is not zero.
    pub constraints: Vec<Linear>,
    pub inequations: Vec<Linear>,
    /// Variables that have their values beforehand, each with what must equal it and the domain of that.
    pub given: Vec<(Var, Linear, Option<DomainId>)>,
    /// What is wanted of each solution. For a step, that is the indices of its head.
    pub outputs: Vec<Linear>,
}

impl Query {
    /// The solutions of a step, with the indices of its head and then those of any looping premise.
    pub fn of(step: &Step, folding: &Folding, globals: Globals) -> Query {
        let mut premises =
            Vec::from_iter(step.premises.iter().map(|it| Atom::of(it, folding, globals)));
        let mut outputs = Atom::of(&step.head, folding, globals).indices;
        outputs.extend(step.looping.into_iter().flat_map(|it| premises.remove(it).indices));
        let lookups = Atom::of_tables(step);
        Query {
            globals,
            domains: step.variables.iter().map(|it| it.1).collect(),
            atoms: premises.into_iter().chain(lookups).collect(),
            guard: None,
            formulas: step.formulas.clone(),
            tokens: step.tokens.clone(),
            constraints: step.constraints.clone(),
            inequations: step.inequations.clone(),
            given: Vec::new(),
            outputs,
        }
    }

    /// For a step of a looping bucket, the labels of the head and of the premise, with the weight from one to the other.
    pub fn of_relabelling(step: &Step, globals: Globals) -> Query {
        let lookups = Atom::of_tables(step);
        Query {
            domains: step.variables.iter().map(|it| it.1).collect(),
            atoms: lookups.collect(),
            constraints: step.constraints.clone(),
            inequations: step.inequations.clone(),
            outputs: [&step.head.labels[..], &step.premises[0].labels].concat(),
            ..Query::empty(globals)
        }
    }

    /// The edges of a rule into a head whose labels and positions are given. The outputs are the labels and the
    /// positions of each premise, then the row of each table, and then the `extra` ones.
    pub fn of_edges(step: &Step, extra: Vec<Linear>, folding: &Folding, globals: Globals) -> Query {
        let mut query = Query { outputs: Vec::new(), ..Query::of(step, folding, globals) };
        step.premises.iter().for_each(|premise| query.output(premise, folding));
        for place in step.premises.len()..query.atoms.len() {
            let row = query.fresh(None);
            query.atoms[place].row = Some(row);
            query.outputs.push(row.into());
        }
        query.outputs.extend(extra);
        let domains = folding.stores[step.head.store]
            .domains
            .iter()
            .copied()
            .map(Some)
            .chain(std::iter::repeat(None));
        for (value, domain) in step.head.labels.iter().chain(&step.head.positions).zip(domains) {
            let var = query.fresh(None);
            query.given.push((var, value.clone(), domain));
        }
        query
    }

    /// The labels and the positions of every item of a store.
    pub fn of_items(store: StoreId, folding: &Folding, globals: Globals) -> Query {
        let (mut query, own) = (Query::empty(globals), &folding.stores[store]);
        let positions = (0..own.positions).map(|_| query.fresh(None).into()).collect();
        let item = Item {
            store,
            labels: own.domains.iter().map(|&it| query.fresh(Some(it)).into()).collect(),
            positions,
        };
        query.output(&item, folding);
        Query { atoms: vec![Atom::of(&item, folding, globals)], ..query }
    }

    fn empty(globals: Globals) -> Query {
        let (domains, atoms, tokens, given) = Default::default();
        Query {
            globals,
            domains,
            atoms,
            guard: None,
            formulas: vec![],
            tokens,
            constraints: vec![],
            inequations: vec![],
            given,
            outputs: vec![],
        }
    }

    /// Keeps an item to where its store can have one, and asks for its labels and its positions.
    fn output(&mut self, item: &Item, folding: &Folding) {
        let invariant = folding.stores[item.store].invariant.iter();
        self.constraints
            .extend(invariant.map(|it| it.apply(self.globals.local(0), &item.positions)));
        self.outputs.extend(item.labels.iter().chain(&item.positions).cloned());
    }

    /// Asks for nothing but the row of the table that it reads at some indices.
    pub fn output_row(&mut self, table: TableId, indices: &[Linear]) {
        let row = self.fresh(None);
        let atom = self
            .atoms
            .iter_mut()
            .find(|it| it.source == Source::Table(table) && it.indices == indices);
        atom.expect("it reads that").row = Some(row);
        self.outputs = vec![row.into()];
    }

    pub fn fresh(&mut self, domain: Option<DomainId>) -> Var {
        self.domains.push(domain);
        self.globals.local(self.domains.len() - 1)
    }

    /// The place of a variable among its own, unless it is a shared one.
    pub fn place(&self, var: Var) -> Option<usize> {
        var.0.checked_sub(self.globals.local(0).0)
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> + use<> {
        let globals = self.globals;
        (0..self.domains.len()).map(move |place| globals.local(place))
    }

    pub fn domain(&self, var: Var) -> Option<DomainId> {
        self.domains[self.place(var)?]
    }

    pub fn substitute(&mut self, var: Var, value: &Linear) {
        let replace = |sum: &mut Linear| {
            if sum.coefficient(var) != 0 {
                *sum = sum.substitute(var, value);
            }
        };
        self.atoms
            .iter_mut()
            .chain(&mut self.guard)
            .flat_map(|it| it.indices.iter_mut().chain(&mut it.invariant))
            .for_each(replace);
        self.tokens.iter_mut().flat_map(|it| [&mut it.at, &mut it.number]).for_each(replace);
        self.formulas
            .iter_mut()
            .flat_map(|it| &mut it.arguments)
            .map(|it| &mut it.1)
            .for_each(replace);
        self.given.iter_mut().map(|it| &mut it.1).for_each(replace);
        [&mut self.constraints, &mut self.inequations, &mut self.outputs]
            .into_iter()
            .flatten()
            .for_each(replace);
    }
}
