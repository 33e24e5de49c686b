//! A packed representation, from facts such as these:
//!
//! ```text
//! variable(attach, [noun, verb]).
//! constraint(or(is(attach, verb), not(is(sense, tool)))).
//! feature(low_attachment, is(attach, noun)).
//! ```

use std::collections::{BTreeSet, HashMap};

use sorites_ir::{IndexVec, Pattern, index_types};
use sorites_runtime::{Error, Model};

index_types! {
    pub(crate),
    VariableId;
}

pub(crate) struct Variable {
    pub name: String,
    pub values: Vec<String>,
}

pub(crate) enum Condition {
    /// With the place of the value.
    Is(VariableId, usize),
    Not(Box<Condition>),
    And(Vec<Condition>),
    Or(Vec<Condition>),
}

/// The place of each variable's value.
pub(crate) type Assignment = IndexVec<VariableId, usize>;

impl Condition {
    pub fn holds(&self, assignment: &Assignment) -> bool {
        match self {
            Condition::Is(variable, value) => assignment[*variable] == *value,
            Condition::Not(own) => !own.holds(assignment),
            Condition::And(all) => all.iter().all(|it| it.holds(assignment)),
            Condition::Or(any) => any.iter().any(|it| it.holds(assignment)),
        }
    }

    fn variables(&self) -> BTreeSet<VariableId> {
        match self {
            Condition::Is(variable, _) => BTreeSet::from([*variable]),
            Condition::Not(own) => own.variables(),
            Condition::And(parts) | Condition::Or(parts) => {
                parts.iter().flat_map(Condition::variables).collect()
            }
        }
    }
}

/// A constraint, or a feature with its name.
pub(crate) struct Factor {
    pub condition: Condition,
    pub feature: Option<String>,
    /// The variables of the condition that have more than one value.
    pub scope: BTreeSet<VariableId>,
}

/// The parses of one sentence.
#[derive(Default)]
pub struct Representation {
    pub(crate) variables: IndexVec<VariableId, Variable>,
    pub(crate) factors: Vec<Factor>,
    numbers: HashMap<String, VariableId>,
}

impl Representation {
    /// The error is the cause.
    pub fn read(text: &str) -> Result<Representation, String> {
        let model = Model::from_text("", text).map_err(|error| match error {
            Error::Malformed { cause, .. } => cause,
            error => error.to_string(),
        })?;
        let (mut own, mut facts) = (Representation::default(), Vec::from_iter(model.facts()));
        facts.sort_by_key(|fact| fact.relation() != "variable");
        for fact in facts {
            let term = fact.as_term().ok_or_else(|| {
                format!("a `{}` has a set, or more than 100 levels or elements", fact.relation())
            })?;
            let added = match (fact.relation(), term.parts()) {
                _ if fact.weight() != 1.0 => Err("only the model has weights".into()),
                ("variable", [name, values]) => own.add_variable(show(name), values),
                ("constraint", [condition]) => own.condition(condition).map(|it| own.add_factor(it, None)),
                ("feature", [name, condition]) => own.condition(condition).map(|it| own.add_factor(it, Some(show(name)))),
                _ => Err("expected variable(Name, Values), constraint(Condition) or feature(Name, Condition)".into()),
            };
            added.map_err(|cause| format!("{fact}: {cause}"))?;
        }
        Ok(own)
    }

    /// The name of each feature, perhaps with repeats.
    pub fn features(&self) -> impl Iterator<Item = &str> {
        self.factors.iter().filter_map(|it| it.feature.as_deref())
    }

    fn add_variable(&mut self, name: String, mut list: &Pattern) -> Result<(), String> {
        let mut values = Vec::new();
        while let Pattern::Cons(parts) = list {
            values.push(show(&parts[0]));
            list = &parts[1];
        }
        if *list != Pattern::Nil
            || values.is_empty()
            || BTreeSet::from_iter(&values).len() < values.len()
        {
            return Err("expected a list of different values".into());
        }
        let variable = self.variables.push_and_get_key(Variable { name: name.clone(), values });
        self.numbers
            .insert(name, variable)
            .map_or(Ok(()), |_| Err("the variable has other values already".into()))
    }

    /// The parts of a conjunction are constraints of their own, which keeps their scopes small.
    fn add_factor(&mut self, condition: Condition, feature: Option<String>) {
        match (condition, feature) {
            (Condition::And(parts), None) => {
                parts.into_iter().for_each(|it| self.add_factor(it, None))
            }
            (condition, feature) => {
                let mut scope = condition.variables();
                scope.retain(|&it| self.variables[it].values.len() > 1);
                self.factors.push(Factor { condition, feature, scope });
            }
        }
    }

    fn condition(&self, term: &Pattern) -> Result<Condition, String> {
        let all =
            |parts: &[Pattern]| parts.iter().map(|it| self.condition(it)).collect::<Result<_, _>>();
        let (Pattern::Compound(name, _) | Pattern::Atom(name)) = term else {
            return Err(no_condition(term));
        };
        match (name.as_str(), term.parts()) {
            ("is", [variable, value]) => {
                let (name, value) = (show(variable), show(value));
                let variable = *self
                    .numbers
                    .get(&name)
                    .ok_or_else(|| format!("there is no variable {name}"))?;
                let place = self.variables[variable].values.iter().position(|it| *it == value);
                Ok(Condition::Is(
                    variable,
                    place.ok_or_else(|| format!("{value} is no value of {name}"))?,
                ))
            }
            ("true", []) => Ok(Condition::And(Vec::new())),
            ("not", [own]) => Ok(Condition::Not(Box::new(self.condition(own)?))),
            ("and", parts @ [_, ..]) => all(parts).map(Condition::And),
            ("or", parts @ [_, ..]) => all(parts).map(Condition::Or),
            _ => Err(no_condition(term)),
        }
    }
}

fn show(term: &Pattern) -> String {
    term.show(&[])
}

fn no_condition(term: &Pattern) -> String {
    format!("expected is(Variable, Value), not, and, or, or true; found {}", show(term))
}
