//! Writes one clause down as a step, whose labels and positions are all linear in its variables.

use std::collections::BTreeMap;

use sorites_ir::tensor::{Action, Computed, Globals, Item, Step, Token};
use sorites_ir::{Comparison, Condition, DomainId, Linear, Pattern, RelationId, StoreId, Var};

use super::domains::Domains;
use crate::clause::{self, Clause};
use crate::geometry::{Affine, Dim, Polyhedron, Variables};
use crate::modes;

/// What all the steps of a plan are written in terms of.
pub(super) struct Context<'a> {
    pub globals: Globals,
    pub domains: &'a Domains,
    pub store_of: &'a BTreeMap<RelationId, StoreId>,
    /// The domain of each label of each relation in the chart.
    pub labels: &'a BTreeMap<RelationId, Vec<DomainId>>,
}

/// Where a clause applies: its positions in terms of counters, and the constraints on those.
pub(super) struct Counters {
    pub values: BTreeMap<Dim, Affine>,
    pub domain: Polyhedron,
}

impl Counters {
    pub fn new(domain: &Polyhedron, values: BTreeMap<Dim, Affine>) -> Counters {
        Counters { domain: domain.map(|it| it.resolve(&values)).simplified(), values }
    }
}

impl Context<'_> {
    /// How expressions over positions are numbered.
    pub fn variables(&self) -> Variables {
        let Globals { sentences, .. } = self.globals;
        Variables { sentences, buckets: self.globals.local(0).0 - sentences }
    }

    /// The `origin` of the clause is the index of the unfolded one that it is a part of. The `extra` positions come
    /// back in terms of the step's variables.
    pub fn step(
        &self,
        action: Action,
        clause: &Clause,
        counters: &Counters,
        extra: &[Affine],
    ) -> (Step, Vec<Linear>) {
        let mut writer = Writer { context: self, clause, counters, solved: Vec::new() };
        let mut constraints = self.variables().all(&Vec::from_iter(counters.domain.constraints()));
        let inequations = writer.solve(&mut constraints);
        let tokens = clause.body.keys.iter().filter_map(|key| {
            let domain =
                key.pattern.var().map_or(self.domains.of_matched_words, |var| writer.domain(var));
            Some(Token {
                tape: key.tape?,
                at: writer.position(&key.at),
                domain,
                number: writer.label(domain, &key.pattern),
            })
        });
        let lookups = clause.body.factors.iter().map(|it| {
            (
                self.domains.table_of[&it.relation],
                it.vars().into_iter().map(|var| writer.var(var)).collect(),
            )
        });
        let formulas = clause.body.formulas.iter().map(|own| Computed {
            builtin: own.builtin,
            arguments: own
                .arguments
                .iter()
                .map(|(tape, at)| (*tape, writer.position(at)))
                .collect(),
        });
        let mut step = Step {
            action,
            head: writer.item(&clause.head),
            premises: clause.body.premises.iter().map(|it| writer.item(it)).collect(),
            looping: None,
            lookups: lookups.collect(),
            formulas: formulas.collect(),
            tokens: tokens.collect(),
            constraints: constraints.iter().map(|it| writer.resolve(it)).collect(),
            inequations: inequations.iter().map(|it| writer.resolve(it)).collect(),
            variables: Vec::new(),
        };
        let mut extra = Vec::from_iter(extra.iter().map(|it| writer.position(it)));
        writer.renumber(&mut step, &mut extra);
        (step, extra)
    }
}

/// Until they are renumbered, the counters have the numbers of the clause's variables, and the labels follow.
struct Writer<'a> {
    context: &'a Context<'a>,
    clause: &'a Clause,
    counters: &'a Counters,
    /// The labels that equations fix, in the order in which they were solved for.
    solved: Vec<(Var, Linear)>,
}

impl Writer<'_> {
    fn domain(&self, var: Var) -> DomainId {
        self.context.domains.of_var(self.clause.origin, var)
    }

    fn local(&self, var: Var) -> Var {
        self.context.globals.local(self.clause.variables.len() + var.0)
    }

    fn resolve(&self, sum: &Linear) -> Linear {
        self.solved.iter().fold(sum.clone(), |sum, (var, value)| sum.substitute(*var, value))
    }

    fn var(&self, var: Var) -> Linear {
        self.resolve(&self.local(var).into())
    }

    fn label(&self, domain: DomainId, term: &Pattern) -> Linear {
        let Context { globals, domains, .. } = self.context;
        term.var().map_or_else(
            || globals.constant(domains.constant(domain, term)).into(),
            |var| self.var(var),
        )
    }

    fn position(&self, at: &Affine) -> Linear {
        self.context.variables().linear(&at.resolve(&self.counters.values))
    }

    fn item(&self, item: &clause::Item) -> Item {
        let labels = item.label.iter().zip(&self.context.labels[&item.relation]);
        Item {
            store: self.context.store_of[&item.relation],
            labels: labels.map(|(term, &domain)| self.label(domain, term)).collect(),
            positions: item.positions.iter().map(|it| self.position(it)).collect(),
        }
    }

    /// Each integer key and each comparison, as an expression that compares so with zero.
    fn comparisons(&self) -> Vec<(Linear, Comparison)> {
        let keys = self.clause.body.keys.iter().filter(|key| key.tape.is_none());
        let keys = keys
            .filter_map(|key| Some(self.var(key.pattern.var()?).plus(-1, &self.position(&key.at))));
        let conditions = self.clause.body.conditions.iter().map(|condition| match condition {
            Condition::Integers(sum, how) => (
                sum.terms.iter().fold(Linear::from(sum.constant), |own, &(by, var)| {
                    own.plus(by, &self.var(var))
                }),
                *how,
            ),
            Condition::Terms(left, how, right) => {
                let domain = self.domain(condition.vars()[0]);
                (self.label(domain, left).plus(-1, &self.label(domain, right)), *how)
            }
            _ => unreachable!("the other conditions are in tables"),
        });
        keys.map(|it| (it, Comparison::Equal)).chain(conditions).collect()
    }

    /// Solves the equations for labels, adds the other comparisons to `constraints`, and returns the inequations.
    fn solve(&mut self, constraints: &mut Vec<Linear>) -> Vec<Linear> {
        let Clause { head, body, .. } = self.clause;
        let premises = body.premises.iter().flat_map(|it| it.label_vars());
        let indices = Vec::from_iter(
            head.label_vars().chain(premises).chain(body.factors.iter().flat_map(|it| it.vars())),
        );
        // A variable that indexes nothing has no range. Of the others, one that a table gives beside others is best kept.
        let is_listed = |var: Var| {
            body.factors.iter().any(|it| it.arguments.len() > 1 && it.vars().contains(&var))
        };
        let mut labels = modes::distinct(body.term_vars());
        labels.sort_by_key(|&var| {
            (indices.contains(&var), is_listed(var), !head.label_vars().any(|it| it == var))
        });
        let mut inequations = Vec::new();
        for (sum, how) in self.comparisons() {
            let sum = self.resolve(&sum);
            let (opposite, one) = (Linear::default().plus(-1, &sum), Linear::from(1));
            match (
                how,
                labels.iter().find_map(|&var| Some((var, sum.solved_for(self.local(var))?))),
            ) {
                (Comparison::Equal, Some((var, value))) => {
                    if indices.contains(&var)
                        && self.context.domains.all[self.domain(var)].is_numeric
                    {
                        constraints.extend(self.context.globals.within(self.domain(var), &value));
                    }
                    self.solved.push((self.local(var), value));
                }
                (Comparison::Equal, None) => constraints.extend([sum, opposite]),
                (Comparison::Unequal, _) => inequations.push(sum),
                (Comparison::Less, _) => constraints.push(opposite.plus(-1, &one)),
                (Comparison::AtMost, _) => constraints.push(opposite),
                (Comparison::AtLeast, _) => constraints.push(sum),
                (Comparison::Greater, _) => constraints.push(sum.plus(-1, &one)),
            }
        }
        inequations
    }

    /// Numbers the variables that are left from the first local one, and lists them.
    fn renumber(&self, step: &mut Step, extra: &mut [Linear]) {
        let (first, count) = (self.context.globals.local(0), self.clause.variables.len());
        let mut sums = Vec::from_iter(step.expressions_mut().chain(extra));
        let mut vars = modes::distinct(
            sums.iter().flat_map(|it| &it.terms).map(|it| it.1).filter(|&it| it >= first).collect(),
        );
        vars.sort();
        for (_, var) in sums.iter_mut().flat_map(|it| &mut it.terms) {
            *var = vars.binary_search(var).map_or(*var, |place| Var(first.0 + place));
        }
        step.variables = Vec::from_iter(vars.iter().map(|var| {
            let own = Var((var.0 - first.0) % count);
            (
                self.clause.variables[own.0].0.clone(),
                (var.0 - first.0 >= count).then(|| self.domain(own)),
            )
        }));
    }
}
