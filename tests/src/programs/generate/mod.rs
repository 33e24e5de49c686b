//! Draws a [`Trial`].
//!
//! Each relation is given its columns first, and each variable has a name that shows its sort, so
//! most drafts pass the checks. One that does not is drawn again.

pub(super) mod builtins;
mod data;

use std::collections::BTreeSet;

use builtins::Grown;
use fastrand::Rng;
use sorites_compiler::{Source, check};
use sorites_ir::Aggregator;

use super::trial::{Rule, Trial};

const ATOMS: [&str; 2] = ["a", "b"];
const WORDS: [&str; 2] = ["\"x\"", "\"y\""];
const SYMBOL_VARIABLES: [&str; 3] = ["X", "Y", "Z"];
const LIST_VARIABLES: [&str; 2] = ["Rest", "More"];
/// For each sentence.
const POSITION_VARIABLES: [[&str; 4]; 2] = [["I", "J", "K", "L"], ["S", "T", "U", "V"]];
const COMPARISONS: [&str; 6] = ["<", "<=", "=", "!=", ">=", ">"];

#[derive(Clone, Copy, PartialEq)]
enum Column {
    /// An atom or a word.
    Symbol,
    List,
    /// A parameter's view of a position, or of the distance between two.
    Integer,
    Position(usize),
    /// A term that a head builds.
    Grown(Grown),
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Parameter,
    Input,
    Weighted,
    Boolean,
}

#[derive(Clone)]
struct Relation {
    name: String,
    columns: Vec<Column>,
    kind: Kind,
}

/// How large the weights of a trial are.
#[derive(Clone, Copy, PartialEq)]
enum Weights {
    Ordinary,
    /// Anywhere from 1e-300 to 1e300.
    Extreme,
    /// Far from one, but such that rescaling can keep their products in range.
    Drifting,
    /// Probabilities, of which many are so small that their products underflow.
    Normalized,
}

struct Generator {
    random: Rng,
    sentences: usize,
    weights: Weights,
    aggregator: Aggregator,
    /// Whether the last sentence is a length, with no words.
    ends_in_length: bool,
    /// Whether it may use facts of the example, braces, `not`, `grow`, sets and posteriors.
    has_builtins: bool,
    relations: Vec<Relation>,
    /// The variables that the rule being drawn has bound so far.
    bound: BTreeSet<&'static str>,
}

impl Trial {
    /// One seed always gives the same trial, and its rules pass the checks. Every odd seed, and every
    /// seed from a million on, gives one that needs facts other than its model's.
    pub fn new(seed: u64) -> Trial {
        let (mut random, has_builtins) = (Rng::with_seed(seed), seed % 2 == 1 || seed >= 1_000_000);
        loop {
            let trial = Generator::new(random.fork(), has_builtins).trial();
            if check(&Source::new("random", trial.rules())).is_ok_and(|it| {
                it.program.needs_more_facts() == has_builtins && builtins::is_finite(&it.program)
            }) {
                return trial;
            }
        }
    }
}

impl Generator {
    fn new(mut random: Rng, has_builtins: bool) -> Generator {
        use Weights::*;
        let weights =
            [Ordinary, Ordinary, Extreme, Extreme, Drifting, Normalized][random.usize(..6)];
        let sentences = 1 + usize::from(random.u8(..4) == 0);
        let aggregator = match random.u8(..8) {
            0 => Aggregator::Max,
            1 => Aggregator::Min,
            _ => Aggregator::Sum,
        };
        let ends_in_length = random.u8(..10) == 0;
        Generator {
            random,
            sentences,
            weights,
            aggregator,
            ends_in_length,
            has_builtins,
            relations: Vec::new(),
            bound: BTreeSet::new(),
        }
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.random.usize(..all.len())].clone()
    }

    fn declare(&mut self, name: &str, columns: &[Column], kind: Kind) {
        self.relations.push(Relation { name: name.into(), columns: columns.into(), kind });
    }

    fn trial(mut self) -> Trial {
        use Column::*;
        let mut trial = Trial { aggregator: self.aggregator, ..Trial::default() };
        for (sentence, name) in ["e", "f"].into_iter().enumerate().take(self.sentences) {
            if self.ends_in_length && sentence + 1 == self.sentences {
                trial.declarations.push(format!("input length({name}_end)"));
            } else {
                trial.declarations.push(format!("input tokens({name}, {name}_end)"));
                self.declare(name, &[Symbol, Position(sentence), Position(sentence)], Kind::Input);
            }
            self.declare(&format!("{name}_end"), &[Position(sentence)], Kind::Input);
        }
        let scored = self.chance(12).then(|| self.pick(&["arcs", "spans"]));
        if let Some(kind) = scored {
            trial.declarations.push(format!("input {kind}(score)"));
            self.declare("score", &[Position(self.sentences - 1); 2], Kind::Input);
        }
        let has_facts = self.has_builtins && self.chance(35);
        if has_facts {
            trial.declarations.push("input facts(given/2)".into());
            self.declare("given", &[Position(0), Symbol], Kind::Input);
        }
        self.declare("p", &[Symbol], Kind::Parameter);
        self.declare("q", &[Symbol, Symbol], Kind::Parameter);
        self.declare("rule", &[Symbol, List], Kind::Parameter);
        self.declare("jump", &[Integer], Kind::Parameter);

        let given = self.relations.len();
        for name in &["one", "two", "three", "four"][..self.random.usize(1..=4)] {
            let (columns, kind) =
                (self.columns(), if self.chance(22) { Kind::Boolean } else { Kind::Weighted });
            self.declare(name, &columns, kind);
            // One that is not declared drops its heads, but then it cannot build a set.
            if columns.iter().any(|it| matches!(it, Grown(_))) && self.chance(85) {
                trial.declarations.push(format!("grow {name}/{}", columns.len()));
            }
        }
        self.add_rules(given, &mut trial);
        if self.has_builtins && self.chance(20) {
            self.add_pass(given, &mut trial);
        }
        self.add_facts(&mut trial);
        trial.inputs = (0..4).map(|_| self.input(scored, has_facts)).collect();
        trial
    }

    fn columns(&mut self) -> Vec<Column> {
        let mut columns = vec![Column::Symbol; self.pick(&[0, 0, 1, 1, 1, 2])];
        if self.has_builtins && self.chance(30) {
            columns.push(Column::Grown(self.pick(&[Grown::Pair, Grown::Count, Grown::Set])));
        } else {
            columns.extend(self.chance(15).then_some(Column::List));
        }
        for sentence in 0..self.sentences {
            let counts: &[usize] =
                if self.sentences == 1 { &[0, 1, 1, 1, 2, 2, 2, 3] } else { &[0, 1, 1, 1, 2] };
            columns.extend(vec![Column::Position(sentence); self.pick(counts)]);
        }
        self.random.shuffle(&mut columns);
        columns
    }

    /// The relations from `given` on get rules. The first of each reads only earlier relations, so
    /// that it has something to start from.
    fn add_rules(&mut self, given: usize, trial: &mut Trial) {
        let all = self.relations.clone();
        for (place, head) in all.iter().enumerate().skip(given) {
            trial.rules.push(self.rule(head, None, &all[..place]));
            for _ in 0..self.random.usize(0..=2) {
                let first = self.pick(&all[given..]);
                trial.rules.push(self.rule(head, Some(&first), &all));
            }
            while self.chance(45) {
                trial.rules.extend(self.recurrence(head, &all));
            }
            if head.kind == Kind::Weighted {
                let item = applied(&head.name, (0..head.columns.len()).map(|it| format!("A{it}")));
                trial.declarations.push(format!("output used_{item} from {item}"));
            }
        }
        let goal = Relation { name: "goal".into(), columns: Vec::new(), kind: Kind::Weighted };
        let last = &all[all.len() - 1];
        trial.rules.push(if self.chance(60) {
            self.total(last)
        } else {
            self.rule(&goal, Some(last), &all)
        });
        while self.chance(40) {
            let first = self.pick(&all[given..]);
            trial.rules.push(self.rule(&goal, Some(&first), &all));
        }
    }

    /// A rule that extends an item by a token or by another item, as most real algorithms do. Long
    /// derivations come from these.
    fn recurrence(&mut self, head: &Relation, all: &[Relation]) -> Option<Rule> {
        let column = self.random.choice(Vec::from_iter(
            (0..head.columns.len()).filter(|&it| matches!(head.columns[it], Column::Position(_))),
        ))?;
        let is_span = |it: &&Relation| {
            it.columns.iter().filter(|&&own| own == head.columns[column]).count() == 2
        };
        let spans = Vec::from_iter(all.iter().filter(is_span));
        let first = *spans.first()?;
        let span = if self.chance(60) { first } else { self.pick(&spans) };
        let (mut ends, (from, to)) =
            (["A", "B"].into_iter(), if self.chance(80) { ("A", "B") } else { ("B", "A") });
        let link = span.columns.iter().map(|&own| match own {
            Column::Symbol => "X",
            _ if own == head.columns[column] => ends.next().unwrap_or("_"),
            _ => "_",
        });
        let item = |moved: &str| {
            applied(
                &head.name,
                (0..head.columns.len())
                    .map(|it| if it == column { moved.into() } else { format!("C{it}") }),
            )
        };
        let mut body = vec![item(from), applied(&span.name, link.map(String::from))];
        body.extend(self.chance(50).then(|| "p(X)".into()));
        Some(match head.kind {
            Kind::Boolean => Rule { head: item(to), factors: None, conditions: body },
            _ => Rule {
                head: item(to),
                factors: Some([body, vec![format!("{:?}", self.number())]].concat()),
                conditions: Vec::new(),
            },
        })
    }

    /// A rule for the goal that sums over a relation, or over its items that reach the end of a sentence.
    fn total(&mut self, relation: &Relation) -> Rule {
        let (mut arguments, mut factors) = (vec!["_"; relation.columns.len()], Vec::new());
        if let Some(last) = relation.columns.iter().rposition(|&it| it == Column::Position(0))
            && self.chance(70)
        {
            arguments[last] = "N";
            factors.push("e_end(N)".into());
        }
        factors.push(applied(&relation.name, arguments.into_iter().map(String::from)));
        Rule { head: "goal".into(), factors: Some(factors), conditions: Vec::new() }
    }

    fn rule(&mut self, head: &Relation, first: Option<&Relation>, readable: &[Relation]) -> Rule {
        self.bound.clear();
        let (mut factors, mut conditions) = (Vec::new(), Vec::new());
        let mut body = Vec::from_iter(first.cloned());
        body.extend((0..self.pick(&[0, 1, 1, 1, 2, 2, 3])).map(|_| self.pick(readable)));
        // A parameter can see only the positions that other items have bound.
        body.sort_by_key(|relation| relation.kind == Kind::Parameter);
        for relation in &body {
            let item = self.item(relation);
            let is_condition = head.kind == Kind::Boolean
                || self.chance(if relation.kind == Kind::Boolean { 70 } else { 15 });
            if is_condition { &mut conditions } else { &mut factors }.push(item);
        }
        let arguments = Vec::from_iter(
            head.columns.iter().map(|&column| self.derived(column, &mut conditions)),
        );
        while self.chance(25) {
            conditions.extend(self.comparison());
        }
        if self.chance(45) {
            factors.push(format!("{:?}", self.number()));
        }
        if self.has_builtins {
            while self.chance(25) {
                conditions.extend(self.computed_condition(readable));
            }
            if self.chance(25) {
                factors.push(self.computed_weight());
            }
        }
        self.random.shuffle(&mut factors);
        let factors = (head.kind != Kind::Boolean).then_some(factors);
        Rule { head: applied(&head.name, arguments.into_iter()), factors, conditions }
    }

    /// An item of a body. Its positions mostly ascend, as those of a span do.
    fn item(&mut self, relation: &Relation) -> String {
        let mut next = [self.random.usize(..2), self.random.usize(..2)];
        let arguments = relation.columns.iter().map(|&column| match column {
            Column::Integer => self.integer(),
            _ if self.chance(12) => "_".into(),
            Column::Symbol => self.symbol(),
            Column::Grown(kind) => self.grown_pattern(kind),
            Column::List => match self.random.u8(..6) {
                0 => "[]".into(),
                1 => format!("[{}]", self.symbol()),
                2 => format!("[{}, {}]", self.symbol(), self.symbol()),
                3 | 4 => format!("[{}|{}]", self.symbol(), self.bind(&LIST_VARIABLES)),
                _ => self.bind(&LIST_VARIABLES),
            },
            Column::Position(_) if self.chance(6) => self.random.u8(..2).to_string(),
            Column::Position(sentence) => {
                let place =
                    if self.chance(85) { next[sentence] % 4 } else { self.random.usize(..4) };
                next[sentence] += 1;
                let variable = self.bind(&POSITION_VARIABLES[sentence][place..=place]);
                variable + self.pick(&["", "", "", "", "", "", "", "", " + 1", " - 1"])
            }
        });
        applied(&relation.name, arguments)
    }

    fn symbol(&mut self) -> String {
        if self.chance(12) { self.constant().into() } else { self.bind(&SYMBOL_VARIABLES) }
    }

    fn constant(&mut self) -> &'static str {
        self.pick(&[ATOMS, WORDS].concat())
    }

    fn bind(&mut self, variables: &[&'static str]) -> String {
        let variable = self.pick(variables);
        self.bound.insert(variable);
        variable.into()
    }

    /// One of these variables that is bound already.
    fn known(&mut self, variables: &[&'static str]) -> Option<&'static str> {
        let known = Vec::from_iter(variables.iter().copied().filter(|it| self.bound.contains(it)));
        self.random.choice(known)
    }

    fn integer(&mut self) -> String {
        let positions = POSITION_VARIABLES.concat();
        match (self.known(&positions), self.known(&positions)) {
            (Some(a), Some(b)) if a != b => format!("{a} - {b}"),
            (Some(a), _) => a.into(),
            _ => "_".into(),
        }
    }

    /// An argument of a head. A position that the body does not bind gets a condition.
    fn derived(&mut self, column: Column, conditions: &mut Vec<String>) -> String {
        if let Column::Grown(kind) = column {
            return self.grown_head(kind, conditions);
        }
        let Column::Position(sentence) = column else {
            return match (column, self.known(&SYMBOL_VARIABLES), self.known(&LIST_VARIABLES)) {
                (Column::List, Some(first), Some(rest)) if self.chance(30) => {
                    format!("[{first}|{rest}]")
                }
                (Column::List, _, Some(rest)) => rest.into(),
                (Column::List, Some(only), None) => format!("[{only}]"),
                (Column::List, ..) => "[]".into(),
                (_, Some(symbol), _) if self.chance(85) => symbol.into(),
                _ => self.constant().into(),
            };
        };
        let variables = POSITION_VARIABLES[sentence];
        match (self.known(&variables), self.known(&variables), self.random.u8(..20)) {
            (Some(a), Some(b), 0) => format!("{a} + {b}"),
            (Some(a), Some(b), 1) if a != b => format!("{a} - {b}"),
            (Some(a), _, 2..=5) => format!("{a} + 1"),
            (Some(a), _, 6) => format!("{a} - 1"),
            (Some(a), _, 7..=17) => a.into(),
            (None, _, ..8) | (_, _, 18) => "0".into(),
            (known, ..) => {
                let free = self.bind(&variables);
                conditions.push(format!("{free} >= {}", known.unwrap_or("0")));
                free
            }
        }
    }

    fn comparison(&mut self) -> Option<String> {
        let how = self.pick(&COMPARISONS);
        if self.chance(30) {
            let left = self.known(&SYMBOL_VARIABLES)?;
            let right = self
                .known(&SYMBOL_VARIABLES)
                .filter(|&it| it != left)
                .unwrap_or_else(|| self.constant());
            return Some(format!("{left} {how} {right}"));
        }
        let positions = POSITION_VARIABLES.concat();
        let [a, b, c] = [self.known(&positions)?, self.known(&positions)?, self.known(&positions)?];
        Some(match self.random.u8(..5) {
            0 => format!("{a} + {b} {how} {c} + {}", self.random.u8(..3)),
            1 => format!("{a} - {b} {how} {}", self.random.u8(..3)),
            _ if a == b => format!("{a} {how} {}", self.random.u8(..4)),
            _ => format!("{a} {how} {b}"),
        })
    }
}

fn applied(name: &str, arguments: impl Iterator<Item = String>) -> String {
    let arguments = Vec::from_iter(arguments);
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(", ")) }
}
