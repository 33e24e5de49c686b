//! Draws the parts of a trial that are not looked up in its model: braces, `not`, grown terms, sets,
//! the facts of an example, and posteriors.

use sorites_ir::{Aggregator, Atom, Operation, Program};

use super::{
    Column, Generator, Kind, POSITION_VARIABLES, Relation, Rule, SYMBOL_VARIABLES, Trial, applied,
};

/// What a head may build. There are only so many of each.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grown {
    /// `pair(X, I)`
    Pair,
    /// An integer from 0 to 3.
    Count,
    /// A set of symbols.
    Set,
}

impl Grown {
    fn variables(self) -> &'static [&'static str] {
        match self {
            Grown::Pair => &["P", "Q"],
            Grown::Count => &["C", "D"],
            Grown::Set => &["Some", "Others"],
        }
    }
}

/// False if a head grows sums of what was meant to be a position, and was not inferred to be one.
pub(crate) fn is_finite(program: &Program) -> bool {
    let is_sum = |atom: &Atom| {
        program
            .builtin(atom.relation)
            .is_some_and(|it| matches!(it.operation, Operation::Solve(..)))
    };
    let mut variables = program.rules.iter().flat_map(|rule| {
        rule.premises()
            .filter(|it| is_sum(it))
            .flat_map(Atom::vars)
            .map(|var| &rule.variables[var.0])
    });
    variables.all(|it| it.1.tape().is_some() || !POSITION_VARIABLES.concat().contains(&&*it.0))
}

impl Generator {
    /// An argument of an item in a body.
    pub(super) fn grown_pattern(&mut self, kind: Grown) -> String {
        match (kind, self.random.u8(..8)) {
            (Grown::Pair, ..3) => format!("pair({}, _)", self.symbol()),
            (Grown::Count, 0) => format!("{} + 1", self.bind(kind.variables())),
            (Grown::Set, 0) => format!("{{{}}}", self.symbol()),
            (Grown::Set, 1) => format!("{{{}|{}}}", self.symbol(), self.bind(kind.variables())),
            _ => self.bind(kind.variables()),
        }
    }

    /// An argument of a head.
    pub(super) fn grown_head(&mut self, kind: Grown, conditions: &mut Vec<String>) -> String {
        let (symbol, position) = (self.known_symbol(), self.known_number());
        let known = self.known(kind.variables());
        // A body's `C + 1` would otherwise count down for ever.
        conditions
            .extend(known.filter(|_| kind == Grown::Count).map(|count| format!("{count} >= 0")));
        match (kind, known) {
            (_, Some(known)) if self.chance(30) => known.into(),
            (Grown::Pair, _) => format!("pair({symbol}, {position})"),
            (Grown::Count, Some(count)) => {
                conditions.push(format!("{count} < 3"));
                format!("{count} + 1")
            }
            (Grown::Count, None) => "0".into(),
            (Grown::Set, Some(set)) => format!("{{{symbol}|{set}}}"),
            (Grown::Set, None) if self.chance(50) => format!("{{{symbol}}}"),
            (Grown::Set, None) => "{}".into(),
        }
    }

    fn known_symbol(&mut self) -> &'static str {
        self.known(&SYMBOL_VARIABLES).unwrap_or_else(|| self.constant())
    }

    fn known_number(&mut self) -> &'static str {
        self.known(&[&POSITION_VARIABLES.concat(), Grown::Count.variables()].concat())
            .unwrap_or("1")
    }

    /// Some of these have no value for some positions, and the input is then refused.
    pub(super) fn computed_weight(&mut self) -> String {
        let (a, b, symbol) = (self.known_number(), self.known_number(), self.known_symbol());
        let formula = match self.random.u8(..16) {
            0 => format!("0.25 / ({a} - {b})"),
            1 => format!("sqrt({a} - {b}) / 8"),
            2..5 => format!("0.25 / (1 + abs({a} - {b}))"),
            5..8 => format!("exp(-1 - {a} * {})", self.pick(&[1, 400])),
            8..11 => format!("max({a} - {b}, 0) / 16"),
            11..14 => format!("0.25 / (1 + abs(p({symbol})))"),
            _ => format!("0.125 / (1 + abs(jump({a} - {b}))) + min(pow(2, -{a}), 0.125)"),
        };
        format!("{{{formula}}}")
    }

    pub(super) fn computed_condition(&mut self, readable: &[Relation]) -> Option<String> {
        Some(match self.random.u8(..8) {
            0 => format!("{{{} * {} < 4}}", self.known_number(), self.known_number()),
            1 => format!("{} in {}", self.symbol(), self.known(Grown::Set.variables())?),
            2 => format!(
                "not {} in {}",
                self.known_symbol(),
                self.known(Grown::Set.variables()).unwrap_or("{a, \"x\"}")
            ),
            _ => {
                let relation = self.pick(readable);
                let arguments = relation.columns.iter().map(|&column| match column {
                    Column::Symbol if self.chance(80) => self.known_symbol().into(),
                    Column::Position(sentence) => {
                        let shift = self.pick(&["", "", " + 1", " - 1"]);
                        self.known(&POSITION_VARIABLES[sentence])
                            .map_or("_".into(), |it| format!("{it}{shift}"))
                    }
                    Column::Grown(kind) => self.known(kind.variables()).unwrap_or("_").into(),
                    Column::Integer => self.integer(),
                    _ => "_".into(),
                });
                format!("not {}", applied(&relation.name, arguments))
            }
        })
    }

    /// A first pass over one of the relations from `given` on, and a rule for the goal that takes its
    /// likely items. A posterior is only compared, since engines round it differently.
    pub(super) fn add_pass(&mut self, given: usize, trial: &mut Trial) {
        let weighted = Vec::from_iter(
            self.relations[given..].iter().filter(|it| it.kind == Kind::Weighted).cloned(),
        );
        let Some(relation) = self.random.choice(weighted) else { return };
        let [item, likely] = [&*relation.name, "likely"]
            .map(|name| applied(name, (0..relation.columns.len()).map(|it| format!("A{it}"))));
        let limit = match self.aggregator {
            Aggregator::Sum => "> 0.1357",
            Aggregator::Max => "> -1.975",
            Aggregator::Min => "< 1.975",
        };
        trial.declarations.push(format!("posterior {likely} from {item} in first"));
        trial.rules.push(Rule { head: "first".into(), ..self.total(&relation) });
        trial.rules.push(Rule {
            head: "goal".into(),
            factors: Some(vec![item]),
            conditions: vec![format!("{{{likely} {limit}}}")],
        });
    }

    /// The last field of an input whose first sentence has this length.
    pub(super) fn example_facts(&mut self, length: usize) -> Vec<String> {
        let facts = (0..2 * length + 1).map(|_| {
            format!(
                "given({}, {}) = {:?}.",
                self.random.usize(..=length),
                self.constant(),
                self.number()
            )
        });
        facts.collect()
    }
}
