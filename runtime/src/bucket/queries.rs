//! Plans the joins that find the edges into an item, over a chart that stores none.
//!
//! They run the author's own rules from the head downwards, so folding never shows in a derivation.

use sorites_ir::plan::{Home, Plan};
use sorites_ir::{Atom, Comparison, Condition, Linear, Program, RelationId, Role, Rule, Var};

use super::labels::{Labels, all_relations};
use crate::ground::Ground;
use crate::logic::{Catalog, Join, Known, Matcher, Query};
use crate::term::Symbols;

/// Finds the edges of one rule into a given item.
#[derive(Debug)]
pub(super) struct RuleQuery {
    /// The index of the rule.
    pub rule: usize,
    pub head: Matcher,
    pub head_vars: Vec<Var>,
    pub join: Join,
    /// For each body item, then each item among the conditions that is in the chart, how to read it.
    pub probes: Vec<Option<Probe>>,
}

/// A premise that is in the chart. The join finds its label, and then asks for its value.
#[derive(Debug)]
pub(super) struct Probe {
    /// The index of its home in the plan.
    pub home: usize,
    pub positions: Vec<Var>,
}

/// The two questions that a join asks of a premise: whether its label is in the chart at all, which
/// saves trying positions, and whether the item is.
pub(super) enum Question {
    Label,
    Item(usize),
}

impl Question {
    pub fn from_tag(tag: usize) -> Question {
        tag.checked_sub(1).map_or(Question::Label, Question::Item)
    }

    fn tag(self) -> usize {
        match self {
            Question::Label => 0,
            Question::Item(premise) => premise + 1,
        }
    }
}

#[derive(Debug)]
pub(super) struct Queries {
    pub catalog: Catalog,
    pub rules: Vec<RuleQuery>,
}

impl Queries {
    pub fn new(plan: &Plan, ground: &Ground, labels: &Labels, symbols: Symbols) -> Queries {
        let (program, relations) = (&ground.program, &all_relations(plan, ground));
        let known = Known {
            relations,
            symbols,
            layers: &[&ground.parameters, &ground.derived.items, &labels.derived.items],
            is_live: &|relation| relations[relation.0].role == Role::Input,
        };
        let mut catalog = Catalog::default();
        let rules = program.rules_for(Role::Chart).filter(|(_, rule)| rule.weight > 0.0);
        let rules = rules.filter(|(_, rule)| !program.relation(rule.head.relation).boolean);
        let rules = rules.filter_map(|(index, rule)| {
            let (rule, probes) = over_labels(rule, program, plan)?;
            let positions: Vec<_> =
                probes.iter().flatten().flat_map(|probe| probe.positions.clone()).collect();
            let mut query = Query::new(&rule, &positions, &mut catalog, known);
            for (premise, probe) in probes.iter().enumerate() {
                let Some(probe) = probe else { continue };
                query.ask(Question::Label.tag(), premise, Vec::new());
                query.ask(Question::Item(premise).tag(), premise, probe.positions.clone());
            }
            let (head, head_vars) = Matcher::new(&rule.head.arguments, &ground.terms);
            Some(RuleQuery {
                rule: index,
                join: query.join(&head_vars, &mut catalog),
                head,
                head_vars,
                probes,
            })
        });
        let rules = rules.collect();
        Queries { catalog, rules }
    }
}

pub(super) fn home_of(plan: &Plan, relation: RelationId) -> Option<usize> {
    plan.homes.iter().position(|home| home.relation == relation)
}

/// The rule with each premise in the chart replaced by its label. `None` if one is never derived.
fn over_labels(rule: &Rule, program: &Program, plan: &Plan) -> Option<(Rule, Vec<Option<Probe>>)> {
    let is_in_chart = |atom: &Atom| program.relation(atom.relation).role == Role::Chart;
    let mut rule = rule.clone();
    let gates =
        rule.conditions.extract_if(.., |condition| condition.item().is_some_and(is_in_chart));
    rule.body.extend(gates.filter_map(|gate| gate.item().cloned()));

    let mut probes = Vec::new();
    for atom in &mut rule.body {
        if !is_in_chart(atom) {
            probes.push(None);
            continue;
        }
        let (relation, home) = (program.relation(atom.relation), home_of(plan, atom.relation)?);
        let positions: Vec<_> =
            relation.positions().filter_map(|(column, _)| atom.arguments[column].var()).collect();
        rule.conditions.extend(gaps(&plan.homes[home], &positions));
        let arguments = relation.labels().map(|column| atom.arguments[column].clone()).collect();
        *atom = Atom { relation: plan.homes[home].labels, arguments };
        probes.push(Some(Probe { home, positions }));
    }
    Some((rule, probes))
}

/// What is known of the order of an item's positions, which narrows the search for them.
fn gaps(home: &Home, positions: &[Var]) -> impl Iterator<Item = Condition> {
    home.gaps.iter().map(|&(later, earlier, gap)| {
        let mut excess = Linear { terms: vec![(1, positions[later])], constant: -gap };
        excess.add(-1, positions[earlier]);
        Condition::Integers(excess, Comparison::AtLeast)
    })
}
