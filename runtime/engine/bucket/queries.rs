//! Plans the joins that find the edges into an item, over a chart that stores none.
//!
//! They run the author's own rules from the head downwards, so folding never shows in a derivation.
//! Each rule is two joins. One finds the *places*, which are its positions and tokens, and the
//! other its labels. The edges are the pairs of these whose premises the chart has.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use sorites_ir::bucket::{Home, Plan};
use sorites_ir::{Atom, Comparison, Condition, Linear, Program, RelationId, Role, Rule, Sort, Var};

use super::labels::Labels;
use crate::core::items::ItemId;
use crate::core::pool::lock;
use crate::core::term::{Symbols, Term};
use crate::engine::ground::Ground;
use crate::engine::logic::{Bindings, Catalog, Join, Known, Matcher, Query, Scope};

/// Finds the edges of one rule into a given item.
#[derive(Debug)]
pub(super) struct RuleQuery {
    /// The index of the rule.
    pub rule: usize,
    pub head: Matcher,
    pub head_vars: Vec<Var>,
    pub places: Join,
    /// Runs once for each value that the places give these variables and the head's.
    labels: Join,
    /// The results of that join by the head's label, where they depend on nothing else.
    known: Mutex<Memo>,
    /// Which of the head's variables make up its label.
    head_label: Vec<usize>,
    /// How many lookups of that join find a premise.
    width: usize,
    pub shared: Vec<Var>,
    /// The body items, in order.
    pub premises: Vec<Premise>,
    /// The items in the chart: those of the body, then those of the conditions.
    pub probes: Vec<Probe>,
}

/// The most item numbers that one rule remembers.
const MEMO_LIMIT: usize = 1 << 22;

#[derive(Debug, Default)]
struct Memo {
    matches: FxHashMap<Vec<Term>, Arc<Matches>>,
    size: usize,
}

/// The results of a join over labels, each as the items of its lookups.
#[derive(Debug)]
pub(super) struct Matches {
    count: usize,
    width: usize,
    items: Vec<ItemId>,
}

impl Matches {
    pub fn iter(&self) -> impl Iterator<Item = &[ItemId]> {
        (0..self.count).map(|index| &self.items[index * self.width..][..self.width])
    }
}

impl RuleQuery {
    /// The labels and the items of the model that fit these values of the head's and the shared
    /// variables.
    pub fn labels(&self, scope: &Scope, head: &[Term], shared: &[Term]) -> Arc<Matches> {
        let label: Vec<_> = self.head_label.iter().map(|&index| head[index]).collect();
        if let Some(matches) = lock(&self.known).matches.get(&label) {
            return matches.clone();
        }
        let (mut matches, mut bindings) =
            (Matches { count: 0, width: self.width, items: vec![] }, Bindings::default());
        bindings.start(&self.labels, &self.head_vars, head);
        bindings.start(&self.labels, &self.shared, shared);
        self.labels.run(scope, &mut bindings, &mut |found| {
            matches.count += 1;
            matches.items.extend_from_slice(&found.items[..self.width]);
        });
        let (matches, mut memo) = (Arc::new(matches), lock(&self.known));
        if shared.is_empty() && memo.size + matches.items.len() <= MEMO_LIMIT {
            memo.size += matches.items.len();
            memo.matches.insert(label, matches.clone());
        }
        matches
    }
}

/// Where a body item is found.
#[derive(Clone, Copy, Debug)]
pub(super) enum Premise {
    /// By this lookup of the places.
    Input(usize),
    /// By this lookup of the labels.
    Model(usize),
    /// By this probe.
    Chart(usize),
}

#[derive(Debug)]
pub(super) struct Probe {
    /// The index of its home in the plan.
    pub home: usize,
    /// The lookup that finds its label.
    pub label: usize,
    pub positions: Vec<Var>,
}

#[derive(Debug)]
pub(super) struct Queries {
    pub catalog: Catalog,
    pub rules: Vec<RuleQuery>,
}

impl Queries {
    /// The `catalog` may have their views already.
    pub fn new(
        plan: &Plan,
        ground: &Ground,
        labels: &Labels,
        symbols: Symbols,
        mut catalog: Catalog,
    ) -> Queries {
        let (program, relations) =
            (&ground.program, &plan.tabulation.all_relations(&ground.program));
        let known = Known {
            relations,
            symbols,
            layers: &[&ground.parameters, &ground.derived.items, &labels.numbering.derived.items],
            is_live: &|relation| relations[relation.0].role == Role::Input,
        };
        let has_edges =
            |rule: &Rule| !rule.weight.is_zero() && !program.relation(rule.head.relation).boolean;
        let rules = program.rules_for(Role::Chart).filter(|(_, rule)| has_edges(rule));
        let rules = rules.filter_map(|(index, rule)| {
            Some(Halves::new(rule, program, plan)?.plan(index, &mut catalog, known))
        });
        Queries { rules: rules.collect(), catalog }
    }
}

pub(super) fn home_of(plan: &Plan, relation: RelationId) -> Option<usize> {
    plan.homes.iter().position(|home| home.relation == relation)
}

/// The arcs and the spans of an input are kept in the chart.
fn role(program: &Program, relation: RelationId) -> Role {
    program.scored_place(relation).map_or(program.relation(relation).role, |_| Role::Chart)
}

/// One rule as two.
struct Halves {
    places: Rule,
    labels: Rule,
    premises: Vec<Premise>,
    probes: Vec<Probe>,
}

impl Halves {
    /// `None` if the rule needs a relation that has no items.
    fn new(rule: &Rule, program: &Program, plan: &Plan) -> Option<Halves> {
        let empty = Rule { body: Vec::new(), conditions: Vec::new(), ..rule.clone() };
        let mut halves =
            Halves { places: empty.clone(), labels: empty, premises: vec![], probes: vec![] };
        halves.labels.variables.iter_mut().for_each(|variable| variable.1 = Sort::Term);
        for atom in &rule.body {
            let premise = halves.add(atom, program, plan)?;
            halves.premises.push(premise);
        }
        for condition in &rule.conditions {
            match condition {
                Condition::Item(atom) => match role(program, atom.relation) {
                    Role::Chart => _ = halves.add(atom, program, plan)?,
                    Role::Input => halves.places.conditions.push(condition.clone()),
                    _ => halves.labels.conditions.push(condition.clone()),
                },
                Condition::Integers(sum, _)
                    if sum.terms.iter().all(|term| rule.sort(term.1) != Sort::Term) =>
                {
                    halves.places.conditions.push(condition.clone());
                }
                _ => halves.labels.conditions.push(condition.clone()),
            }
        }
        Some(halves)
    }

    fn add(&mut self, atom: &Atom, program: &Program, plan: &Plan) -> Option<Premise> {
        let (relation, lookup) = (program.relation(atom.relation), self.labels.body.len());
        Some(match role(program, atom.relation) {
            Role::Input => {
                self.places.body.push(atom.clone());
                Premise::Input(self.places.body.len() - 1)
            }
            Role::Chart => {
                let home = home_of(plan, atom.relation)?;
                let positions: Vec<_> = relation
                    .positions()
                    .filter_map(|(column, _)| atom.arguments[column].var())
                    .collect();
                self.places.conditions.extend(gaps(&plan.homes[home], &positions));
                let arguments =
                    relation.labels().map(|column| atom.arguments[column].clone()).collect();
                self.labels.body.push(Atom { relation: plan.homes[home].labels, arguments });
                self.probes.push(Probe { home, label: lookup, positions });
                Premise::Chart(self.probes.len() - 1)
            }
            _ => {
                self.labels.body.push(atom.clone());
                Premise::Model(lookup)
            }
        })
    }

    fn plan(self, rule: usize, catalog: &mut Catalog, known: Known) -> RuleQuery {
        let Halves { places, labels, premises, probes } = self;
        let vars = |half: &Rule| -> Vec<Var> {
            half.body
                .iter()
                .flat_map(Atom::vars)
                .chain(half.conditions.iter().flat_map(Condition::vars))
                .collect()
        };
        let mut shared = vars(&labels);
        shared.retain(|var| places.sort(*var) != Sort::Term || vars(&places).contains(var));
        let wanted: Vec<_> =
            probes.iter().flat_map(|probe| probe.positions.clone()).chain(shared.clone()).collect();
        let (head, head_vars) = Matcher::new(&places.head.arguments, known.symbols.terms);
        let head_label = (0..head_vars.len())
            .filter(|&index| places.sort(head_vars[index]) == Sort::Term)
            .collect();
        let width = labels.body.len();
        let places = Query::new(&places, &wanted, catalog, known).join(&head_vars, catalog);
        let labels = Query::new(&labels, &shared, catalog, known)
            .join(&[&head_vars[..], &shared].concat(), catalog);
        RuleQuery {
            rule,
            head,
            head_vars,
            places,
            labels,
            known: Mutex::default(),
            head_label,
            width,
            shared,
            premises,
            probes,
        }
    }
}

/// What is known of the order of an item's positions, which narrows the search for them.
fn gaps(home: &Home, positions: &[Var]) -> impl Iterator<Item = Condition> {
    home.gaps.iter().map(|&(later, earlier, gap)| {
        let mut excess = Linear { terms: vec![(1, positions[later])], constant: -gap };
        excess.add(-1, positions[earlier]);
        Condition::Integers(excess, Comparison::AtLeast)
    })
}
