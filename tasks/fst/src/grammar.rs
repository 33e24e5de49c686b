//! Intersects a context-free grammar with an acceptor, after Nederhof and Satta (2003).
//!
//! A nonterminal of the result is one of the grammar with two states, such as `NP^0-3`. It derives what `NP` does, times
//! the weight of reading that from the state 0 to the state 3.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use sorites_ir::text::last_numbers;
use sorites_ir::{IndexVec, index_types};
use sorites_runtime::trees::{self, Grammar, Symbol};
use sorites_runtime::{Boolean, Error, Model};

use crate::automaton::{Fst, START, Semiring, State};
use crate::error::Refusal;
use crate::rules::{log_weights, parser};
use crate::text::Notation;

index_types! {
    pub(crate),
    /// The number of a word or a nonterminal.
    SymbolId;
}

/// The first symbol of any [`Binary`] grammar.
const ROOT: SymbolId = SymbolId(0);

/// A grammar whose productions have at most two symbols.
#[derive(Default)]
struct Binary {
    /// The text of each, and whether it is a word.
    symbols: IndexVec<SymbolId, (String, bool)>,
    numbers: HashMap<(String, bool), SymbolId>,
    productions: Vec<Production>,
}

struct Production {
    parent: SymbolId,
    body: Vec<SymbolId>,
    log_weight: f64,
}

impl Binary {
    /// The end of a long production gets a nonterminal of its own, whose name starts with `@`.
    fn new(grammar: &Grammar) -> Binary {
        let mut own = Binary::default();
        own.symbol(grammar.start, false);
        for (number, production) in
            grammar.productions.iter().enumerate().filter(|it| it.1.weight > 0.0)
        {
            let mut body = Vec::from_iter(production.body.iter().map(|symbol| match symbol {
                Symbol::Word(text) => own.symbol(text, true),
                Symbol::Nonterminal(text) => own.symbol(text, false),
            }));
            while body.len() > 2 {
                let parent = own
                    .symbol(&format!("@{}<{number}-{}>", production.parent, body.len() - 2), false);
                own.productions.push(Production {
                    parent,
                    body: body.split_off(body.len() - 2),
                    log_weight: 0.0,
                });
                body.push(parent);
            }
            let (parent, log_weight) = (
                own.symbol(production.parent, false),
                production.beyond_range.unwrap_or(production.weight.ln()),
            );
            own.productions.push(Production { parent, body, log_weight });
        }
        own
    }

    fn symbol(&mut self, text: &str, is_word: bool) -> SymbolId {
        let entry = self.numbers.entry((text.to_string(), is_word));
        *entry.or_insert_with_key(|key| self.symbols.push_and_get_key(key.clone()))
    }

    fn is_word(&self, symbol: SymbolId) -> bool {
        self.symbols[symbol].1
    }
}

/// The grammar that gives each string its weight under a grammar times that under an acceptor.
pub struct Intersection(Binary);

/// The cost of reading a word from one state to another.
type Costs = BTreeMap<(State, SymbolId, State), f64>;

impl Intersection {
    /// The acceptor may have cycles and empty arcs. The weights of its paths add up.
    pub fn new(model: &Model, acceptor: Fst, notation: &Notation) -> Result<Intersection, Refusal> {
        acceptor.check_acceptor()?;
        let mut grammar = Binary::new(&Grammar::of(model).map_err(Refusal::Grammar)?);
        let fst = acceptor.without_empty_arcs(Semiring::Log)?;
        let costs = Costs::from_iter(fst.all_arcs().map(|(from, arc)| {
            ((from, grammar.symbol(&notation.words[arc.input], true), arc.to), arc.cost)
        }));
        let uses = uses(&grammar, &fst, &costs)?;

        let (mut result, mut bodies) = (Binary::default(), BTreeMap::new());
        result.symbol(&format!("{}^any", grammar.symbols[ROOT].0), false);
        let mut within = |from: State, symbol: SymbolId, to: State| match &grammar.symbols[symbol] {
            (word, true) => (result.symbol(word, true), -costs[&(from, symbol, to)]),
            (name, false) => (
                result.symbol(&format!("{name}^{}-{}", fst.number(from), fst.number(to)), false),
                0.0,
            ),
        };
        for (production, states @ [from, _, to]) in uses {
            let (parent, mut log_weight) =
                (within(from, production.parent, to).0, production.log_weight);
            if (from, production.parent) == (START, ROOT) && fst.finals[to].is_finite() {
                bodies.insert((ROOT, vec![parent]), fst.finals[to]);
            }
            let body = production.body.iter().zip(states.windows(2)).map(|(&symbol, ends)| {
                let (symbol, own) = within(ends[0], symbol, ends[1]);
                log_weight += own;
                symbol
            });
            // Two words may have several states between them.
            let cost = bodies.entry((parent, body.collect())).or_insert(f64::INFINITY);
            *cost = Semiring::Log.plus(*cost, -log_weight);
        }
        if bodies.is_empty() {
            return Err(Refusal::Grammar("the acceptor has no string of the grammar".into()));
        }
        let productions = bodies.into_iter().map(|((parent, body), cost)| Production {
            parent,
            body,
            log_weight: -cost,
        });
        Ok(Intersection(Binary { productions: productions.collect(), ..result }))
    }

    /// Makes the productions of each nonterminal sum to one, so that each string has its share of the total weight. It returns
    /// the logarithm of that total.
    pub fn normalize(&mut self) -> Result<f64, Refusal> {
        let (grammar, mut facts) = (&mut self.0, String::new());
        for (number, Production { parent, body, log_weight }) in
            grammar.productions.iter().enumerate()
        {
            let symbols = [parent].into_iter().chain(body).filter(|&&it| !grammar.is_word(it));
            let symbols = String::from_iter(symbols.map(|it| format!(", {}", it.0)));
            _ = writeln!(facts, "production({number}{symbols}) = {log_weight:?}.");
        }
        let parser = parser("totals.rules", include_str!("totals.rules"), &facts)?;
        let symbol =
            |item: &str| last_numbers(item).map_or(ROOT, |[number]| SymbolId::from(number));
        let found = log_weights(&parser, "total", Semiring::Log).map_err(|error| match error {
            Error::Diverges { cycle, .. } => {
                let name = &grammar.symbols[symbol(&cycle[0])].0;
                Refusal::Grammar(format!("the weights of what {name} derives have no finite sum, so they cannot be normalized"))
            }
            error => error.into(),
        })?;
        let mut totals = IndexVec::from(vec![0.0; grammar.symbols.len()]);
        found.iter().for_each(|(item, total)| totals[symbol(item)] = *total);
        for Production { parent, body, log_weight } in &mut grammar.productions {
            *log_weight += body.iter().map(|&it| totals[it]).sum::<f64>() - totals[*parent];
            *log_weight = log_weight.max(f64::MIN_POSITIVE.ln() + 1.0);
        }
        Ok(totals[ROOT])
    }

    /// The facts of the grammar.
    pub fn model(&self) -> Result<Model, Refusal> {
        let Binary { symbols, productions, .. } = &self.0;
        if let Some(odd) = productions.iter().find(|it| !it.log_weight.exp().is_normal()) {
            let name = &symbols[odd.parent].0;
            return Err(Refusal::Grammar(format!(
                "a weight of {name} lies beyond the range of a float; normalize the result"
            )));
        }
        let productions = productions.iter().map(|it| trees::Production {
            parent: &symbols[it.parent].0,
            body: it.body.iter().map(|&own| Symbol::new(&symbols[own].0, symbols[own].1)).collect(),
            weight: it.log_weight.exp(),
            beyond_range: None,
        });
        Ok(Model::from_productions("the intersection", &symbols[ROOT].0, productions)?)
    }
}

/// Each place where a production applies, as the states before it, after its first symbol and after it.
fn uses<'g>(
    grammar: &'g Binary,
    fst: &Fst,
    costs: &Costs,
) -> Result<Vec<(&'g Production, [State; 3])>, Error> {
    let mut facts = format!("start({}).\n", ROOT.0);
    for (number, Production { parent, body, .. }) in grammar.productions.iter().enumerate() {
        let symbols =
            String::from_iter([parent].into_iter().chain(body).map(|it| format!(", {}", it.0)));
        _ = writeln!(facts, "{}({number}{symbols}).", ["empty", "unary", "binary"][body.len()]);
    }
    costs
        .keys()
        .for_each(|(from, word, to)| _ = writeln!(facts, "arc({}, {}, {}).", from.0, word.0, to.0));
    fst.states().for_each(|state| _ = writeln!(facts, "state({}).", state.0));
    fst.stops().for_each(|(state, _)| _ = writeln!(facts, "stop({}).", state.0));
    let parser = parser("intersection.rules", include_str!("intersection.rules"), &facts)?;
    let items = parser.values::<Boolean>(&parser.input("")?, "uses")?;
    let numbers = items.iter().filter_map(|it| last_numbers(&it.0));
    Ok(numbers
        .map(|[number, p, q, r]| (&grammar.productions[number], [p, q, r].map(State::from)))
        .collect())
}
