//! Runs the joins of a plan as they are, where generated code would spell them out.

use sorites_ir::agenda::{self, Index, Join, JoinKey, Plan, Scan, Source};
use sorites_ir::{IndexVec, Linear, StepId, StoreId, Var};

use super::code::{AgendaParser, Axioms, Joins};
use super::directory::Positions;
use super::offers::{Arrived, Offers, Operands};
use super::site::Site;
use super::sites::Sites;
use crate::core::input::Token;
use crate::core::term::Term;
use crate::engine::scratch::with_zeros;

impl AgendaParser {
    /// A parser that needs no generated code.
    pub(crate) fn planned(plan: Plan, joins: agenda::Joins) -> AgendaParser {
        let prepare = |all: &[Join]| {
            Vec::from_iter(all.iter().map(|join| PlannedJoin::new(join, &plan, &joins)))
        };
        let arrivals = joins.arrivals.iter().map(|it| PlannedArrival {
            before: prepare(&it.before),
            indexes: it.indexes.clone(),
            after: prepare(&it.after),
        });
        let own = PlannedJoins { initial: prepare(&joins.initial), arrivals: arrivals.collect() };
        AgendaParser::new(plan, own).with_arrivals(joins.first_local.0, &joins.arrivals)
    }
}

struct PlannedJoins {
    initial: Vec<PlannedJoin>,
    arrivals: IndexVec<StoreId, PlannedArrival>,
}

/// See [`agenda::Arrival`].
struct PlannedArrival {
    before: Vec<PlannedJoin>,
    indexes: Vec<Index>,
    after: Vec<PlannedJoin>,
}

struct PlannedJoin {
    join: Join,
    premises: usize,
    /// The positions of the head and then its time, over the variables of the join.
    results: Vec<Linear>,
    /// The most numbers that those, or the key of an index, take.
    room: usize,
}

impl Joins for PlannedJoins {
    fn start(&self, sites: &mut Sites, step: StepId, axioms: &Axioms) {
        let joins = self.initial.iter().filter(|it| it.join.step == step);
        joins.for_each(|join| join.run(sites, &[], Some(axioms)));
    }

    fn arrive(&self, sites: &mut Sites, store: StoreId, arrivals: &[Site]) {
        let (PlannedArrival { before, indexes, after }, is_unordered) =
            (&self.arrivals[store], sites.is_unordered());
        let run_all = |joins: &[PlannedJoin], sites: &mut Sites| {
            for it in joins {
                if (is_unordered || !it.join.is_premature) && sites.applies(it.join.step) {
                    it.run(sites, arrivals, None);
                }
            }
        };
        run_all(before, sites);
        for index in indexes.iter().filter(|index| is_unordered || !index.is_premature) {
            with_zeros(index.positions.len(), |key| {
                for &site in arrivals {
                    key.iter_mut()
                        .zip(&index.positions)
                        .for_each(|(own, &at)| *own = sites.position(site, at));
                    sites.enter(index.number, key, site);
                }
            });
        }
        run_all(after, sites);
    }
}

impl PlannedJoin {
    fn new(join: &Join, plan: &Plan, joins: &agenda::Joins) -> PlannedJoin {
        let step = &plan.steps[join.step];
        let time =
            joins.arrivals[step.head].time.iter().map(|it| it.apply(joins.first_local, &join.head));
        let results = Vec::from_iter(join.head.iter().cloned().chain(time));
        let room = join.loops.iter().map(|scan| scan.binds.len()).fold(results.len(), usize::max);
        PlannedJoin { join: join.clone(), premises: step.premises.len(), results, room }
    }

    /// A join either starts from sites that have arrived, or reads the input.
    fn run(&self, sites: &mut Sites, arrivals: &[Site], axioms: Option<&Axioms>) {
        with_zeros(self.join.names.len() + self.room, |numbers| {
            let (values, scratch) = numbers.split_at_mut(self.join.names.len());
            values.iter_mut().zip(sites.lengths()).for_each(|(value, length)| *value = *length);
            let (arrived, offers) = sites.open(self.join.step);
            let (premises, tokens, words) = ([Site(0); 2], Vec::new(), Vec::new());
            Cursor {
                planned: self,
                arrived,
                offers,
                arrivals,
                axioms,
                values,
                scratch,
                premises,
                tokens,
                words,
            }
            .scan(&self.join.loops);
        });
    }
}

/// One join, as far as its loops have got.
struct Cursor<'a> {
    planned: &'a PlannedJoin,
    arrived: Arrived<'a>,
    offers: Offers<'a>,
    arrivals: &'a [Site],
    axioms: Option<&'a Axioms<'a>>,
    /// Of each variable.
    values: &'a mut [i64],
    /// For a key, or for a head with its time.
    scratch: &'a mut [i64],
    premises: [Site; 2],
    tokens: Vec<&'a Token>,
    /// For what the step's table is looked up by.
    words: Vec<Term>,
}

impl<'a> Cursor<'a> {
    /// Runs these loops, of which there is at least one.
    fn scan(&mut self, loops: &[Scan]) {
        let (scan, inner) = (&loops[0], &loops[1..]);
        match (&scan.source, self.axioms) {
            (Source::Once, _) => self.go_on(scan, inner),
            (Source::Range(range), _) => {
                for value in range.first(self.values)..=range.last(self.values) {
                    self.values[range.counter.0] = value;
                    self.go_on(scan, inner);
                }
            }
            (Source::Arrived(_), _) => {
                for &site in self.arrivals {
                    self.premises = [site; 2];
                    self.bind(&scan.binds, self.arrived.positions(site));
                    self.go_on(scan, inner);
                }
            }
            (Source::Index(index, key), _) => {
                self.evaluate(key);
                let other =
                    usize::from(matches!(self.planned.join.loops[0].source, Source::Arrived(0)));
                for (site, positions) in self.arrived.find(*index, &self.scratch[..key.len()]) {
                    self.premises[other] = site;
                    self.bind(&scan.binds, positions);
                    self.go_on(scan, inner);
                }
            }
            (Source::Tokens(tape, None), Some(axioms)) => {
                self.each_token(axioms.tokens(tape.0), loops)
            }
            (Source::Tokens(tape, Some(from)), Some(axioms)) => {
                self.each_token(axioms.tokens_from(tape.0, from.at(self.values)), loops)
            }
            (Source::Scores(place), Some(axioms)) => self.each_token(axioms.scores(*place), loops),
            (Source::Ends(tape), Some(axioms)) => self.each_token(axioms.ends(tape.0), loops),
            (_, None) => unreachable!("only a join with no premises reads the input"),
        }
    }

    fn each_token(&mut self, tokens: &'a [Token], loops: &[Scan]) {
        for token in tokens {
            loops[0]
                .binds
                .iter()
                .zip([token.from, token.to])
                .for_each(|(var, at)| self.values[var.0] = at);
            self.tokens.push(token);
            self.go_on(&loops[0], &loops[1..]);
            self.tokens.pop();
        }
    }

    #[inline(always)]
    fn bind(&mut self, vars: &[Var], positions: Positions) {
        vars.iter()
            .enumerate()
            .for_each(|(at, var)| self.values[var.0] = positions.get(at, vars.len()));
    }

    /// Leaves the values of these at the start of the scratch space.
    #[inline(always)]
    fn evaluate(&mut self, sums: &[Linear]) {
        self.scratch.iter_mut().zip(sums).for_each(|(own, sum)| *own = sum.at(self.values));
    }

    /// Goes on to the inner loops, or to the edge, if the tests of this one hold.
    #[inline(always)]
    fn go_on(&mut self, scan: &Scan, inner: &[Scan]) {
        match self.axioms {
            _ if scan.tests.iter().any(|test| test.at(self.values) < 0) => {}
            _ if !inner.is_empty() => self.scan(inner),
            None => self.offer(Operands::of(&self.premises[..self.planned.premises])),
            Some(axioms) => self.look_up(axioms),
        }
    }

    fn look_up(&mut self, axioms: &Axioms) {
        let Join { keys, comparisons, .. } = &self.planned.join;
        let term = |key: &JoinKey| match key {
            JoinKey::Word(token) => self.tokens[*token].word,
            JoinKey::Integer(sum) => Term::position(sum.at(self.values)),
        };
        self.words.clear();
        self.words.extend(keys.iter().map(term));
        if comparisons.iter().all(|(left, right, equal)| (term(left) == term(right)) == *equal)
            && let Some(entries) = axioms.find(&self.words)
        {
            let operands = self.offers.axiom(entries, &self.tokens);
            self.offer(operands);
        }
    }

    fn offer(&mut self, operands: Operands) {
        let PlannedJoin { join, results, .. } = self.planned;
        self.evaluate(results);
        let (head, time) = self.scratch[..results.len()].split_at(join.head.len());
        self.offers.add(head, time, operands);
    }
}
