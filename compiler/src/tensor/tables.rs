//! Gathers what a clause asks of the model into tables, so that steps see only numbered variables.

use std::collections::BTreeSet;

use sorites_ir::{
    Atom, Comparison, Condition, Linear, Pattern, Relation, RelationId, Role, Rule, Sort, Var,
    Variable, Weight,
};

use super::unfit::Unfit;
use crate::clause::Clause;
use crate::{fold, modes, substitute};

/// The rule of each table. Its head is a relation of the folded program, which clauses have as a factor.
pub(super) type TableRules = Vec<Rule>;

/// Factors and conditions that will be one table.
#[derive(Default)]
struct Group {
    /// Each with its place among the clause's factors.
    factors: Vec<(usize, Atom)>,
    conditions: Vec<Condition>,
}

impl Group {
    fn vars(&self) -> Vec<Var> {
        let factors = self.factors.iter().flat_map(|it| it.1.vars());
        modes::distinct(factors.chain(self.conditions.iter().flat_map(Condition::vars)).collect())
    }
}

/// Leaves the clause with flat labels, with tables for factors, and with comparisons for conditions.
///
/// For each factor that it had, it returns the place of its table and its place within that.
pub(super) fn extract(
    clause: &mut Clause,
    relations: &mut Vec<Relation>,
    rules: &mut TableRules,
) -> Result<Vec<(usize, usize)>, Unfit> {
    flatten(clause);
    equate_like_sums(clause);
    let visible = visible(clause, relations[clause.head.relation.0].boolean);
    let factors = std::mem::take(&mut clause.body.factors).into_iter().enumerate();
    let mut groups =
        Vec::from_iter(factors.map(|it| Group { factors: vec![it], ..Group::default() }));
    let mut comparisons = Vec::new();
    for conditions in fold::groups(&std::mem::take(&mut clause.body.conditions), &visible) {
        let group = Group { conditions, ..Group::default() };
        match () {
            () if can_enumerate(&group) => groups.push(group),
            () if group.vars().iter().all(|var| visible.contains(var)) => {
                comparisons.extend(group.conditions)
            }
            () => return Err(Unfit::HiddenVariable(clause.origin)),
        }
    }
    merge_nested(&mut groups, &visible);
    for comparison in comparisons {
        let has_all =
            |group: &&mut Group| comparison.vars().iter().all(|var| group.vars().contains(var));
        match (groups.iter_mut().find(has_all), &comparison) {
            (Some(group), _) => group.conditions.push(comparison),
            (None, Condition::Occurs(_)) => {
                groups.push(Group { conditions: vec![comparison], ..Group::default() })
            }
            (None, _) => clause.body.conditions.push(comparison),
        }
    }
    Ok(declare(groups, clause, relations, rules))
}

/// Names each term that a premise or a token takes apart, and matches it in a condition instead.
fn flatten(Clause { body, variables, .. }: &mut Clause) {
    let labels = body.premises.iter_mut().flat_map(|it| &mut it.label);
    for pattern in
        labels.chain(body.keys.iter_mut().map(|it| &mut it.pattern)).filter(|it| !it.is_flat())
    {
        let whole = Variable::fresh(variables, Sort::Term);
        body.conditions
            .push(Condition::Match(whole, std::mem::replace(pattern, Pattern::Var(whole))));
    }
}

/// In `best(C + W) += ... for load(C + W)`, each sum has a variable of its own. Saying that the two are equal lets
/// the table limit the label.
fn equate_like_sums(Clause { body, .. }: &mut Clause) {
    let equal =
        |a: Var, b: Var| Condition::Terms(Pattern::Var(a), Comparison::Equal, Pattern::Var(b));
    let mut sums: Vec<(Var, Linear)> = Vec::new();
    for condition in &mut body.conditions {
        let Condition::Integers(sum, Comparison::Equal) = condition else { continue };
        let values = Vec::from_iter(sum.vars().filter_map(|var| Some((var, sum.solved_for(var)?))));
        match values.iter().find_map(|(var, value)| {
            Some((*var, sums.iter().find(|it| it.0 != *var && it.1 == *value)?.0))
        }) {
            Some((own, earlier)) => *condition = equal(own, earlier),
            None => sums.extend(values),
        }
    }
    let integers = Vec::from_iter(
        body.keys
            .iter()
            .filter(|it| it.tape.is_none())
            .filter_map(|it| Some((it.pattern.var()?, &it.at))),
    );
    for (place, (var, at)) in integers.iter().enumerate() {
        body.conditions.extend(
            integers[..place]
                .iter()
                .find(|it| it.0 != *var && it.1 == *at)
                .map(|it| equal(*var, it.0)),
        );
    }
}

/// The variables that a step may range over with no change to its sum. Any other needs just one value.
fn visible(clause: &Clause, is_boolean: bool) -> BTreeSet<Var> {
    let leaves = clause.body.leaves().flat_map(|it| it.term_vars());
    let mut visible = leaves.chain(clause.head.label_vars()).collect();
    let fixing = clause.body.conditions.iter().filter(|it| is_boolean || it.item().is_none());
    modes::close(&mut visible, &Vec::from_iter(fixing.cloned()));
    visible
}

/// Whether the model alone gives every variable of some conditions its values.
fn can_enumerate(group: &Group) -> bool {
    let sources = group
        .conditions
        .iter()
        .filter(|it| matches!(it, Condition::Item(_) | Condition::Match(..)));
    let mut bound = sources.clone().flat_map(Condition::vars).collect();
    modes::close(&mut bound, &group.conditions);
    sources.count() > 0 && group.vars().iter().all(|var| bound.contains(var))
}

/// A group whose variables another has too is joined into that, which gains no rows by it.
fn merge_nested(groups: &mut Vec<Group>, visible: &BTreeSet<Var>) {
    let is_nested = |inner: &Group, outer: &Group| {
        let (own, others) = (BTreeSet::from_iter(inner.vars()), BTreeSet::from_iter(outer.vars()));
        !own.is_empty() && (&own & visible).is_subset(&others) && !own.is_disjoint(&others)
    };
    let pairs = |count: usize| {
        (0..count).rev().flat_map(move |a| (0..count).filter(move |&b| b != a).map(move |b| (a, b)))
    };
    while let Some((inner, outer)) =
        pairs(groups.len()).find(|&(a, b)| is_nested(&groups[a], &groups[b]))
    {
        let Group { factors, conditions } = std::mem::take(&mut groups[inner]);
        groups[outer].factors.extend(factors);
        groups[outer].conditions.extend(conditions);
        groups.remove(inner);
    }
}

/// A table's columns are those of its variables that the rest of the clause has too.
fn declare(
    groups: Vec<Group>,
    clause: &mut Clause,
    relations: &mut Vec<Relation>,
    rules: &mut TableRules,
) -> Vec<(usize, usize)> {
    let mut uses = clause.body.term_vars();
    uses.extend(clause.head.label_vars().chain(groups.iter().flat_map(Group::vars)));
    let mut places = vec![(0, 0); groups.iter().map(|it| it.factors.len()).sum()];
    for (place, group) in groups.into_iter().enumerate() {
        let columns =
            group.vars().into_iter().filter(|var| uses.iter().filter(|it| *it == var).count() > 1);
        let head = Atom {
            relation: RelationId(relations.len()),
            arguments: columns.map(Pattern::Var).collect(),
        };
        let (name, columns) =
            (format!("table_{}", rules.len()), vec![Sort::Term; head.arguments.len()]);
        relations.push(Relation { name, columns, role: Role::Table, boolean: false });
        group.factors.iter().enumerate().for_each(|(within, it)| places[it.0] = (place, within));
        clause.body.factors.push(head.clone());
        rules.push(substitute::renumbered(&Rule {
            head,
            weight: Weight::ONE,
            body: group.factors.into_iter().map(|it| it.1).collect(),
            conditions: group.conditions,
            variables: clause
                .variables
                .iter()
                .map(|it| Variable(it.0.clone(), Sort::Term))
                .collect(),
        }));
    }
    places
}
