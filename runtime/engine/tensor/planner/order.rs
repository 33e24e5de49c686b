//! Puts the loops of a query in order, around a given choice of the innermost ones.
//!
//! Whatever needs no loop is done as soon as it can be: a test, a look-up of a token, or a product with an element,
//! which ends the work on a solution if it is zero.

use sorites_ir::{Comparison, DomainId, Linear, Var};

use super::estimates::Estimates;
use super::nest::{Binder, Body, Nest, Numbers, Operand, Scan};
use super::query::{Atom, Query, Source};
use super::sparse;

/// A table that is fuller than this is never scanned, unless it must be.
const FULL: f64 = 0.5;

/// About the part of a label's range that lies between the first and the last in use at one place.
const IN_USE: f64 = 0.4;

/// What is asked of an order.
#[derive(Clone, Copy, Default)]
pub(super) struct Wish {
    /// What the innermost loop goes over.
    pub lanes: Option<Lanes>,
    /// The variable of the loop around that.
    pub terms: Option<Var>,
    /// Whether a sparse table gives its variables their values even where it could be an array.
    pub scans: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lanes {
    Var(Var),
    /// The entries of the atom with this place.
    Atom(usize),
}

impl Wish {
    /// Whether the entries of an array give its variables their values.
    pub fn scans(self, source: Source, estimates: &Estimates) -> bool {
        !estimates.may_be_dense(source)
            || self.scans && matches!(source, Source::Table(_)) && estimates.density(source) < FULL
    }
}

/// The loops have only the query's own constraints for bounds, and the body is still to be chosen.
pub(super) fn order(query: &Query, trips: &[f64], wish: Wish, estimates: &Estimates) -> Nest {
    let mut open = vec![true; query.domains.len()];
    let closed =
        query.given.iter().map(|it| it.0).chain(query.atoms.iter().filter_map(|it| it.row));
    closed.filter_map(|var| query.place(var)).for_each(|place| open[place] = false);
    let nest = Nest {
        binders: Vec::new(),
        growths: Vec::new(),
        body: Body::Scalar,
        prefetch: None,
        has_regular_zeros: estimates.sizes.has_arrays,
        guards: Vec::new(),
        given: query.given.iter().map(|it| it.0).collect(),
        outputs: Vec::new(),
        operands: vec![None; query.atoms.len()],
    };
    let is_read = |atom: &Atom| {
        atom.row.is_some()
            || !matches!(atom.source, Source::Table(it) if estimates.sizes.tables[it].is_idle)
    };
    let pending = (0..query.atoms.len()).filter(|&place| is_read(&query.atoms[place])).collect();
    let is_measured =
        |atom: &Atom| matches!(atom.source, Source::Store(it) if estimates.measured[it]);
    let atoms = query.atoms.iter().chain(&query.guard).enumerate();
    let unlimited = atoms.filter(|it| is_measured(it.1)).map(|it| it.0).collect();
    let mut order = Order {
        unlimited,
        limited: Vec::new(),
        query: query.clone(),
        estimates,
        trips,
        wish,
        open,
        pending,
        nest,
    };
    while let Some((var, value, domain)) = order.query.given.pop() {
        order.unify(var, &value, domain);
    }
    while order.settle() || order.add_loop() {}
    Nest { outputs: order.query.outputs, ..order.nest }
}

struct Order<'a> {
    /// What is still to be done, but for its atoms.
    query: Query,
    estimates: &'a Estimates<'a>,
    trips: &'a [f64],
    wish: Wish,
    /// Whether each of the query's own variables still needs a value.
    open: Vec<bool>,
    /// The places of the atoms that are still to be read.
    pending: Vec<usize>,
    /// Those whose stores note the labels that they have, and that have not been asked yet. The guard's comes after the last atom's.
    unlimited: Vec<usize>,
    /// The variables that such a store limits.
    limited: Vec<Var>,
    nest: Nest,
}

impl Order<'_> {
    fn is_open(&self, var: Var) -> bool {
        self.query.place(var).is_some_and(|place| self.open.get(place) == Some(&true))
    }

    fn is_known(&self, sum: &Linear) -> bool {
        !sum.vars().any(|var| self.is_open(var))
    }

    fn close(&mut self, var: Var) {
        self.query.place(var).into_iter().for_each(|place| self.open[place] = false);
    }

    fn push(&mut self, binder: Binder, growth: f64) {
        self.nest.binders.push(binder);
        self.nest.growths.push(growth);
    }

    /// Does one thing that needs no loop over many values, and says whether there was any.
    fn settle(&mut self) -> bool {
        let ready = |sums: &[Linear]| sums.iter().position(|it| self.is_known(it));
        if let Some(place) = ready(&self.query.constraints) {
            let sum = self.query.constraints.swap_remove(place);
            let is_shared = sum.vars().all(|var| self.query.place(var).is_none());
            match is_shared {
                true => self.nest.guards.push(sum),
                false => self.push(Binder::Test(sum, Comparison::AtLeast), 1.0),
            }
        } else if let Some(place) = ready(&self.query.inequations) {
            let sum = self.query.inequations.swap_remove(place);
            self.push(Binder::Test(sum, Comparison::Unequal), 1.0);
        } else if let Some(place) = self.query.tokens.iter().position(|it| self.is_known(&it.at)) {
            let (token, number) = (self.query.tokens.remove(place), self.query.fresh(None));
            self.push(
                Binder::Lookup(number, Numbers::Tokens(token.tape, token.domain), vec![token.at]),
                1.0,
            );
            self.unify(number, &token.number, Some(token.domain));
        } else if self
            .query
            .guard
            .as_ref()
            .is_some_and(|it| it.indices.iter().all(|it| self.is_known(it)))
        {
            if let Some(atom) = self.query.guard.take().filter(|_| self.open.contains(&true)) {
                self.push(Binder::Guard(atom.clone()), self.density(&atom));
            }
        } else if let Some(&place) = self
            .pending
            .iter()
            .find(|&&it| self.query.atoms[it].indices.iter().all(|it| self.is_known(it)))
        {
            self.read(place);
        } else if let Some(place) = self
            .query
            .formulas
            .iter()
            .position(|own| own.arguments.iter().all(|it| self.is_known(&it.1)))
        {
            let formula = self.query.formulas.remove(place);
            self.push(Binder::Compute(formula), 1.0);
        } else if let Some(place) = self.unlimited.iter().position(|&it| self.has_known_site(it)) {
            let atom = self.unlimited.swap_remove(place);
            self.limit_labels(atom);
        } else {
            return false;
        }
        true
    }

    fn has_known_site(&self, place: usize) -> bool {
        self.atom(place).is_some_and(|Atom { source, indices, .. }| {
            indices[self.estimates.domains_of(*source).len()..].iter().all(|it| self.is_known(it))
        })
    }

    /// An atom by its place, or else the guard unless that has been dealt with.
    fn atom(&self, place: usize) -> Option<&Atom> {
        self.query.atoms.get(place).or(self.query.guard.as_ref())
    }

    /// Keeps the open labels of a premise between the first and the last that its store has at its positions.
    fn limit_labels(&mut self, place: usize) {
        let Some(Atom { source: source @ Source::Store(store), indices, .. }) =
            self.atom(place).cloned()
        else {
            return;
        };
        let domains = self.estimates.domains_of(source);
        for label in Vec::from_iter((0..domains.len()).filter(|&it| !self.is_known(&indices[it]))) {
            let index = indices[label].plus(-1, &self.query.globals.ends(domains[label])[0].into());
            for is_last in [false, true] {
                let end = self.query.fresh(None);
                self.push(
                    Binder::Lookup(
                        end,
                        Numbers::End { store, label, is_last },
                        indices[domains.len()..].to_vec(),
                    ),
                    1.0,
                );
                self.query.constraints.push(if is_last {
                    Linear::from(end).plus(-1, &index)
                } else {
                    index.plus(-1, &end.into())
                });
            }
            self.limited.extend(index.vars());
        }
    }

    /// Makes `sum` equal a variable that has just got its value, which lies within `domain`.
    fn unify(&mut self, known: Var, sum: &Linear, domain: Option<DomainId>) {
        let difference = sum.plus(-1, &known.into());
        let solutions = sum
            .vars()
            .filter(|&var| self.is_open(var))
            .filter_map(|var| Some((var, difference.solved_for(var)?)));
        match solutions.min_by_key(|it| self.is_reserved(it.0)) {
            Some((var, value)) => {
                let own = self
                    .query
                    .domain(var)
                    .filter(|&own| Some(own) != domain || value != known.into());
                self.query
                    .constraints
                    .extend(own.into_iter().flat_map(|own| self.query.globals.within(own, &value)));
                self.query.substitute(var, &value);
                self.close(var);
            }
            None if self.is_known(sum) => {
                self.push(Binder::Test(difference, Comparison::Equal), 0.5)
            }
            None => {
                self.query.constraints.extend([Linear::default().plus(-1, &difference), difference])
            }
        }
    }

    /// Multiplies by an atom, and goes over its entries if it has an open variable or is no array.
    fn read(&mut self, place: usize) {
        self.pending.retain(|&it| it != place);
        let atom = self.query.atoms[place].clone();
        let (key, free) = self.axes(&atom);
        let (operand, growth) =
            match free.is_empty() && atom.row.is_none() && self.estimates.may_be_dense(atom.source)
            {
                true => (Operand::Dense(atom.clone()), self.density(&atom)),
                false => (Operand::Entry(self.scan(place, key, free)), 1.0),
            };
        self.nest.operands[place] = Some(operand.clone());
        let is_weightless = matches!((&operand, atom.source), (Operand::Entry(_), Source::Table(it)) if !self.estimates.plan.tables[it].has_weights());
        if atom.is_factor && !is_weightless {
            self.push(Binder::Factor(operand), growth);
        }
    }

    /// The part of the cells read for an atom that are not zero. Loops that keep to its labels in use have left out many zeros.
    fn density(&self, atom: &Atom) -> f64 {
        let is_measured = matches!(atom.source, Source::Store(it) if self.estimates.measured[it]);
        let is_limited = is_measured && atom.vars().any(|it| self.limited.contains(&it));
        (self.estimates.density(atom.source) / if is_limited { IN_USE } else { 1.0 }).min(1.0)
    }

    /// The axes of an atom that are known, and then the others. None follows from those before it.
    fn axes(&self, atom: &Atom) -> (Vec<usize>, Vec<usize>) {
        let is_known = |axis: &usize| self.is_known(&atom.indices[*axis]);
        let axes = (0..atom.indices.len())
            .filter(is_known)
            .chain((0..atom.indices.len()).filter(|it| !is_known(it)));
        match atom.source {
            Source::Store(store) => {
                sparse::independent(&self.estimates.folding.stores[store], axes, self.query.globals)
                    .into_iter()
                    .partition(is_known)
            }
            Source::Table(_) => axes.partition(is_known),
        }
    }

    fn scan(&mut self, place: usize, key: Vec<usize>, free: Vec<usize>) -> Var {
        let (entry, atom) = (self.query.fresh(None), self.query.atoms[place].clone());
        let values = key.iter().map(|&axis| atom.indices[axis].clone()).collect();
        self.push(
            Binder::Scan(entry, Scan { source: atom.source, key: key.clone() }, values),
            self.fan_out(place),
        );
        for axis in free {
            let (number, sum) =
                (self.query.fresh(None), self.query.atoms[place].indices[axis].clone());
            self.push(
                Binder::Lookup(number, Numbers::Column(entry, axis), vec![entry.into()]),
                1.0,
            );
            self.unify(number, &sum, self.estimates.domains_of(atom.source).get(axis).copied());
        }
        // An item that is found needs no test of where it lies. But two axes of a key can make up for each other.
        let Query { atoms, constraints, .. } = &mut self.query;
        constraints.retain(|sum| {
            key.len() > 1 || !atoms[place].invariant.iter().any(|known| known.implies(sum))
        });
        if let Some(row) = atom.row {
            self.push(
                Binder::Lookup(row, Numbers::Column(entry, atom.indices.len()), vec![entry.into()]),
                1.0,
            );
        }
        entry
    }

    fn trips(&self, var: Var) -> f64 {
        self.query.place(var).map_or(1.0, |place| self.trips[place])
    }

    fn fan_out(&self, place: usize) -> f64 {
        let atom = &self.query.atoms[place];
        let (mut trips, free) = (vec![None; atom.indices.len()], self.axes(atom).1);
        for axis in free {
            trips[axis] = atom.indices[axis]
                .vars()
                .filter(|&it| self.is_open(it))
                .map(|it| self.trips(it))
                .reduce(f64::max);
        }
        self.estimates.fan_out(atom, &trips)
    }

    fn is_reserved(&self, var: Var) -> bool {
        let is_lane = match self.wish.lanes {
            Some(Lanes::Atom(place)) => {
                self.pending.contains(&place) && self.query.atoms[place].vars().any(|it| it == var)
            }
            lanes => lanes == Some(Lanes::Var(var)),
        };
        is_lane || self.wish.terms == Some(var)
    }

    /// Whether a token will give a variable its value.
    fn is_word(&self, var: Var) -> bool {
        self.query.tokens.iter().any(|it| it.number.coefficient(var) != 0)
    }

    /// Adds the next loop, and says whether one was needed. Sparse stores come first, since they have the fewest
    /// items, then the labels of a large array, positions, sparse tables, and other labels. What is wished innermost comes last.
    fn add_loop(&mut self) -> bool {
        let atoms = &self.query.atoms;
        let scanned = Vec::from_iter(
            self.pending
                .iter()
                .copied()
                .filter(|&it| self.wish.scans(atoms[it].source, self.estimates)),
        );
        let has = |place: usize, var: Var| atoms[place].vars().any(|it| it == var);
        let is_store = |place: usize| matches!(atoms[place].source, Source::Store(_));
        let scan = |wanted: &dyn Fn(usize) -> bool| {
            let own = scanned
                .iter()
                .copied()
                .filter(|&it| wanted(it) && self.wish.lanes != Some(Lanes::Atom(it)));
            own.min_by(|&a, &b| self.fan_out(a).total_cmp(&self.fan_out(b))).map(Lanes::Atom)
        };
        let is_ready = |place: usize| !atoms[place].vars().any(|var| self.is_word(var));
        let vars = Vec::from_iter(
            self.query.vars().filter(|&var| self.is_open(var) && !self.is_word(var)),
        );
        let var = |wanted: &dyn Fn(Var) -> bool| {
            vars.iter().copied().find(|&it| !self.is_reserved(it) && wanted(it)).map(Lanes::Var)
        };
        let is_plain = |var: Var| !scanned.iter().any(|&it| has(it, var));
        let next = scan(&|it| is_store(it) && is_ready(it))
            .or_else(|| {
                var(&|it| {
                    let is_large =
                        |place: usize| self.estimates.is_large_and_fixed(atoms[place].source);
                    self.pending.iter().any(|&place| has(place, it) && is_large(place))
                })
            })
            .or_else(|| var(&|it| self.query.domain(it).is_none()))
            .or_else(|| scan(&is_ready))
            .or_else(|| {
                var(&|it| {
                    is_plain(it)
                        && self.pending.iter().any(|&place| is_store(place) && has(place, it))
                })
            })
            .or_else(|| var(&is_plain))
            .or_else(|| self.wish.terms.filter(|it| vars.contains(it)).map(Lanes::Var))
            .or_else(|| {
                self.wish.lanes.filter(|it| match it {
                    Lanes::Var(var) => vars.contains(var),
                    Lanes::Atom(place) => scanned.contains(place),
                })
            })
            .or_else(|| scan(&|_| true))
            .or_else(|| vars.first().copied().map(Lanes::Var));
        match next {
            Some(Lanes::Atom(place)) => self.read(place),
            Some(Lanes::Var(var)) => self.range_over(var),
            None => {}
        }
        next.is_some()
    }

    fn range_over(&mut self, var: Var) {
        self.close(var);
        let constraints = std::mem::take(&mut self.query.constraints);
        let (mut bounds, others): (Vec<_>, _) =
            constraints.into_iter().partition(|it| self.is_known(it));
        bounds.extend(
            self.query
                .domain(var)
                .into_iter()
                .flat_map(|it| self.query.globals.within(it, &var.into())),
        );
        self.query.constraints = others;
        self.push(
            Binder::Loop(var, bounds),
            self.trips(var) * if self.limited.contains(&var) { IN_USE } else { 1.0 },
        );
    }
}
