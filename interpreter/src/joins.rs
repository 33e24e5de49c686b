//! Runs the joins of an agenda parser from their plan, as generated code would.

use sorites_ir::Linear;
use sorites_ir::agenda::{self, Arrival, Join, Key, Loop, Source, Step};
use sorites_runtime::engine::agenda::{
    Arrived, Axioms, Joins, Key as Positions, Offers, Operands, Site, Sites, Term, Token,
};

pub(crate) struct InterpretedJoins {
    pub joins: agenda::Joins,
    pub steps: Vec<Step>,
    pub sentences: usize,
}

impl Joins for InterpretedJoins {
    fn start(&self, sites: &mut Sites, step: usize, axioms: &Axioms) {
        let joins = self.joins.initial.iter().filter(|join| join.step == step);
        joins.for_each(|join| self.run(join, sites, Start::Input(axioms)));
    }

    fn arrive(&self, sites: &mut Sites, store: usize, arrivals: &[Site]) {
        let Arrival { before, indexes, after, .. } = &self.joins.arrivals[store];
        let is_unordered = sites.is_unordered();
        let run_all = |joins: &[Join], sites: &mut Sites| {
            for join in joins.iter().filter(|join| is_unordered || !join.is_premature) {
                self.run(join, sites, Start::Sites(arrivals));
            }
        };
        run_all(before, sites);
        for &site in arrivals {
            for index in indexes.iter().filter(|index| is_unordered || !index.is_premature) {
                let key: Vec<_> =
                    index.positions.iter().map(|&at| sites.position(site, at)).collect();
                sites.enter(index.number, &key, site);
            }
        }
        run_all(after, sites);
    }
}

impl InterpretedJoins {
    fn run(&self, join: &Join, sites: &mut Sites, start: Start) {
        if !sites.applies(join.step) {
            return;
        }
        let mut values: Vec<_> =
            (0..self.sentences).map(|sentence| sites.length(sentence)).collect();
        values.resize(join.names.len(), 0);
        let (arrived, offers) = sites.open(join.step);
        let (premises, tokens, scratch) = (vec![], vec![], Default::default());
        Run { all: self, join, arrived, offers, start, values, premises, tokens, scratch }
            .enter(&join.loops);
    }
}

#[derive(Clone, Copy)]
enum Start<'a> {
    Input(&'a Axioms<'a>),
    Sites(&'a [Site]),
}

/// One join, as far as its loops have got.
struct Run<'a> {
    all: &'a InterpretedJoins,
    join: &'a Join,
    arrived: Arrived<'a>,
    offers: Offers<'a>,
    start: Start<'a>,
    values: Vec<i64>,
    premises: Vec<Site>,
    tokens: Vec<&'a Token>,
    /// For a key, or for the lengths with a head, and for its time.
    scratch: [Vec<i64>; 2],
}

fn evaluate(sum: &Linear, values: &[i64]) -> i64 {
    sum.evaluate(|var| values[var.0])
}

impl<'a> Run<'a> {
    fn enter(&mut self, loops: &[Loop]) {
        let Some(Loop { source, .. }) = loops.first() else { return self.finish() };
        match (source, self.start) {
            (Source::Once, _) => self.bind(loops, []),
            (Source::Range(lower, upper), _) => {
                let bound = |(sum, by): &(Linear, i64), up: i64| {
                    (evaluate(sum, &self.values) + up * (by - 1)).div_euclid(*by)
                };
                let low = lower.iter().map(|it| bound(it, 1)).max().unwrap_or(i64::MAX);
                let high = upper.iter().map(|it| bound(it, 0)).min().unwrap_or(i64::MIN);
                (low..=high).for_each(|value| self.bind(loops, [value]));
            }
            (Source::Arrived(_), Start::Sites(sites)) => {
                for &site in sites {
                    self.premises.clear();
                    self.premises.resize(self.all.steps[self.join.step].premises.len(), site);
                    self.bind_site(loops, self.arrived.positions(site));
                }
            }
            (Source::Index(index, key), _) => {
                self.scratch[0].splice(.., key.iter().map(|sum| evaluate(sum, &self.values)));
                let other = usize::from(matches!(self.join.loops[0].source, Source::Arrived(0)));
                for (site, positions) in self.arrived.find(*index, &self.scratch[0]) {
                    self.premises[other] = site;
                    self.bind_site(loops, positions);
                }
            }
            (Source::Tokens(tape, None), Start::Input(axioms)) => {
                self.bind_tokens(loops, axioms.tokens(tape.0))
            }
            (Source::Tokens(tape, Some(from)), Start::Input(axioms)) => {
                self.bind_tokens(loops, axioms.tokens_from(tape.0, evaluate(from, &self.values)))
            }
            (Source::Scores(place), Start::Input(axioms)) => {
                self.bind_tokens(loops, axioms.scores(*place))
            }
            (Source::Ends(tape), Start::Input(axioms)) => {
                self.bind_tokens(loops, axioms.ends(tape.0))
            }
            _ => unreachable!("a join has premises or reads the input, and not both"),
        }
    }

    fn bind_site(&mut self, loops: &[Loop], positions: Positions) {
        for (at, var) in loops[0].binds.iter().enumerate() {
            self.values[var.0] = positions.get(at, loops[0].binds.len());
        }
        self.bind(loops, []);
    }

    fn bind_tokens(&mut self, loops: &[Loop], tokens: &'a [Token]) {
        for token in tokens {
            self.tokens.push(token);
            self.bind(loops, [token.from, token.to]);
            self.tokens.pop();
        }
    }

    /// Gives the first loop's variables these values, and goes on if its tests hold.
    fn bind<const N: usize>(&mut self, loops: &[Loop], values: [i64; N]) {
        loops[0].binds.iter().zip(values).for_each(|(var, value)| self.values[var.0] = value);
        if loops[0].tests.iter().all(|test| evaluate(test, &self.values) >= 0) {
            self.enter(&loops[1..]);
        }
    }

    fn finish(&mut self) {
        let Join { step, keys, comparisons, .. } = self.join;
        let Start::Input(axioms) = self.start else {
            return self.offer(Operands::of(&self.premises));
        };
        let term = |key: &Key| match key {
            Key::Word(token) => self.tokens[*token].word,
            Key::Integer(sum) => Term::position(evaluate(sum, &self.values)),
        };
        if comparisons.iter().all(|(left, right, equal)| (term(left) == term(right)) == *equal)
            && let Some(entries) = axioms.find(*step, &keys.iter().map(term).collect::<Vec<_>>())
        {
            let operands = self.offers.axiom(entries, &self.tokens);
            self.offer(operands);
        }
    }

    fn offer(&mut self, operands: Operands) {
        let (all, [variables, time]) = (self.all, &mut self.scratch);
        variables.clear();
        variables.extend(&self.values[..all.sentences]);
        variables.extend(self.join.head.iter().map(|sum| evaluate(sum, &self.values)));
        let parts = all.joins.arrivals[all.steps[self.join.step].head].time.iter();
        time.clear();
        time.extend(parts.map(|sum| evaluate(sum, variables)));
        self.offers.add(&variables[all.sentences..], time, operands);
    }
}
