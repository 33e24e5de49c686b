//! Finds which variables and columns of labels must number their terms alike, and where those terms come from.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use sorites_ir::tensor::{Column, Domain, Table};
use sorites_ir::{
    Atom, Comparison, Condition, DomainId, IndexVec, Pattern, Relation, RelationId, Rule, TableId,
    TapeId, Var,
};

use super::unfit::Unfit;
use crate::clause::{Clause, Item};
use crate::modes;

/// What has a domain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Member {
    /// A variable of the unfolded clause with this index.
    Var(usize, Var),
    Label(RelationId, usize),
    /// The words of a sentence, wherever they are only looked up in tables.
    Words(TapeId),
}

pub(super) struct Domains {
    pub all: IndexVec<DomainId, Domain>,
    pub constants: Vec<(DomainId, Pattern)>,
    pub tables: IndexVec<TableId, Table>,
    /// Relations whose tables are equal share one.
    pub table_of: BTreeMap<RelationId, TableId>,
    of: BTreeMap<Member, DomainId>,
    /// The domain of the constants that tokens are matched with. It has no other terms.
    pub of_matched_words: DomainId,
}

impl Domains {
    /// `clauses` are unfolded, and `rules` are those of their tables.
    pub fn new(
        clauses: &[Clause],
        relations: &[Relation],
        rules: &[Rule],
    ) -> Result<Domains, Unfit> {
        let of = classes(clauses, relations);
        let count = of.values().max().map_or(0, |&last| usize::from(last) + 1);
        let mut domains = Domains {
            all: vec![Domain::default(); count + 1].into(),
            constants: Vec::new(),
            tables: IndexVec::new(),
            table_of: BTreeMap::new(),
            of,
            of_matched_words: count.into(),
        };
        for (index, clause) in clauses.iter().enumerate() {
            clause.body.factors.iter().for_each(|factor| domains.add_table(index, factor, rules));
            domains.add_uses(index, clause);
            domains.add_sources(index, clause)?;
        }
        let is_misused = |&(index, clause): &(usize, &Clause)| {
            let mut own = clause
                .body
                .term_vars()
                .into_iter()
                .map(|var| &domains.all[domains.of_var(index, var)]);
            own.any(|it| it.is_numeric && it.has_tokens)
        };
        let misused = clauses.iter().enumerate().find(is_misused).map(|it| it.1.origin);
        misused.map_or(Ok(domains), |rule| Err(Unfit::ArithmeticOnWords(rule)))
    }

    pub fn of_var(&self, clause: usize, var: Var) -> DomainId {
        self.of[&Member::Var(clause, var)]
    }

    /// `None` for a partial result, whose labels are variables of its clause.
    pub fn of_label(&self, relation: RelationId, place: usize) -> Option<DomainId> {
        self.of.get(&Member::Label(relation, place)).copied()
    }

    /// The place of a constant among all.
    pub fn constant(&self, domain: DomainId, term: &Pattern) -> usize {
        self.constants
            .iter()
            .position(|it| it.0 == domain && it.1 == *term)
            .expect("every constant has been added")
    }

    fn add_constant(&mut self, domain: DomainId, term: &Pattern) {
        if term.var().is_none() && !self.constants.contains(&(domain, term.clone())) {
            self.constants.push((domain, term.clone()));
        }
    }

    fn add_table(&mut self, clause: usize, factor: &Atom, rules: &[Rule]) {
        let mut rule = rules
            .iter()
            .find(|it| it.head.relation == factor.relation)
            .expect("it is a table")
            .clone();
        rule.head.relation = RelationId(0);
        let is_like = |other: &Rule| {
            (&other.head, &other.body, &other.conditions)
                == (&rule.head, &rule.body, &rule.conditions)
        };
        let domains = Vec::from_iter(factor.vars().into_iter().map(|var| self.of_var(clause, var)));
        let known = self.tables.position(|it| it.domains == domains && is_like(&it.rule));
        let table = known.unwrap_or_else(|| self.tables.push_and_get_key(Table { rule, domains }));
        self.table_of.insert(factor.relation, table);
    }

    /// Notes the constants of a clause, and what it does with each domain.
    fn add_uses(&mut self, index: usize, clause: &Clause) {
        for (member, term) in clause.body.premises.iter().chain([&clause.head]).flat_map(labels) {
            self.add_constant(self.of[&member], term);
        }
        for key in &clause.body.keys {
            let domain =
                key.pattern.var().map_or(self.of_matched_words, |var| self.of_var(index, var));
            self.add_constant(domain, &key.pattern);
            self.all[domain].has_tokens |= key.tape.is_some();
            self.all[domain].is_numeric |= key.tape.is_none();
        }
        for condition in &clause.body.conditions {
            for domain in
                Vec::from_iter(condition.vars().into_iter().map(|var| self.of_var(index, var)))
            {
                self.all[domain].is_numeric |= !is_identity(condition);
                if let Condition::Terms(left, _, right) = condition {
                    [left, right].into_iter().for_each(|term| self.add_constant(domain, term));
                }
            }
        }
    }

    /// A variable that a premise binds brings no new terms. Any other gets them from the model or the words.
    fn add_sources(
        &mut self,
        index: usize,
        Clause { head, body, origin, .. }: &Clause,
    ) -> Result<(), Unfit> {
        if body.conditions.iter().any(|it| it.vars().is_empty()) {
            return Err(Unfit::HiddenVariable(*origin));
        }
        let tape_of = |var: Var| {
            body.keys.iter().filter(|it| it.pattern.var() == Some(var)).find_map(|it| it.tape)
        };
        let mut limited: std::collections::BTreeSet<_> =
            body.premises.iter().flat_map(Item::label_vars).collect();
        for var in modes::distinct(body.term_vars())
            .into_iter()
            .filter(|var| !body.premises.iter().any(|it| it.label_vars().any(|own| own == *var)))
        {
            let columns =
                Vec::from_iter(body.factors.iter().filter_map(|it| self.column(it, var, &tape_of)));
            let domain = self.of_var(index, var);
            let domain = &mut self.all[domain];
            match tape_of(var) {
                _ if !columns.is_empty() => {
                    domain.columns.extend((!domain.columns.contains(&columns)).then_some(columns))
                }
                Some(tape) => domain.words.extend((!domain.words.contains(&tape)).then_some(tape)),
                None => continue,
            }
            limited.insert(var);
        }
        modes::close(
            &mut limited,
            &Vec::from_iter(body.conditions.iter().filter(|it| is_identity(it)).cloned()),
        );
        // Any other variable has no range, so an equation must give it its value, and it cannot be a label.
        let is_solvable = |condition: &Condition| match condition {
            Condition::Integers(sum, _) => {
                sum.terms.iter().all(|&(by, var)| by.abs() == 1 || limited.contains(&var))
            }
            _ => true,
        };
        let is_limited = head.label_vars().all(|var| limited.contains(&var))
            && body.conditions.iter().all(is_solvable);
        is_limited.then_some(()).ok_or(Unfit::UnlimitedLabel(*origin))
    }

    fn column(
        &self,
        factor: &Atom,
        var: Var,
        tape_of: &dyn Fn(Var) -> Option<TapeId>,
    ) -> Option<Column> {
        let vars = factor.vars();
        Some(Column {
            table: self.table_of[&factor.relation],
            place: vars.iter().position(|&own| own == var)?,
            key: vars.iter().enumerate().find_map(|(place, &own)| Some((place, tape_of(own)?))),
        })
    }
}

/// Whether a condition only asks if two terms are the same.
fn is_identity(condition: &Condition) -> bool {
    matches!(condition, Condition::Terms(_, Comparison::Equal | Comparison::Unequal, _))
}

fn labels(item: &Item) -> impl Iterator<Item = (Member, &Pattern)> {
    item.label.iter().enumerate().map(|(place, term)| (Member::Label(item.relation, place), term))
}

/// Members that meet in a clause get the same domain.
fn classes(clauses: &[Clause], relations: &[Relation]) -> BTreeMap<Member, DomainId> {
    let columns = relations.iter().enumerate().filter(|it| it.1.role == sorites_ir::Role::Chart);
    let columns = columns.flat_map(|(id, it)| {
        (0..it.labels().count()).map(move |place| Member::Label(RelationId(id), place))
    });
    let mut links = Vec::from_iter(columns.map(|it| (it, it)));
    for (index, clause) in clauses.iter().enumerate() {
        let (member, mut met) = (|var| Member::Var(index, var), Vec::new());
        links.extend(clause.body.term_vars().into_iter().map(|var| (member(var), member(var))));
        for (label, term) in clause.body.premises.iter().chain([&clause.head]).flat_map(labels) {
            links.extend(term.var().map(|var| (label, member(var))));
            met.extend(term.var());
        }
        for condition in &clause.body.conditions {
            met.extend(condition.vars());
            if let (Condition::Terms(..), [a, b]) = (condition, &condition.vars()[..]) {
                links.push((member(*a), member(*b)));
            }
        }
        // Words that are only looked up in tables share a domain, so that a sentence is numbered once.
        let in_tables = Vec::from_iter(clause.body.factors.iter().flat_map(Atom::vars));
        let words = clause.body.keys.iter().filter_map(|key| key.pattern.var().zip(key.tape));
        let words = words.filter(|it| !met.contains(&it.0) && in_tables.contains(&it.0));
        links.extend(words.map(|(var, tape)| (Member::Words(tape), member(var))));
    }
    let members = modes::distinct(links.iter().flat_map(|it| [it.0, it.1]).collect());
    let places = BTreeMap::from_iter(members.iter().copied().zip(0..));
    let mut classes = UnionFind::<usize>::new(members.len());
    links.iter().for_each(|(a, b)| _ = classes.union(places[a], places[b]));
    let roots = classes.into_labeling();
    let numbers = BTreeMap::from_iter(modes::distinct(roots.clone()).into_iter().zip(0..));
    members
        .into_iter()
        .zip(roots)
        .map(|(member, root)| (member, DomainId(numbers[&root])))
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::program;

    #[test]
    fn labels_that_meet_share_a_domain_and_others_do_not() {
        let rules =
            "a(X, Y, J) += word(W, _, J) * p(W, X) * q(Y). b(X, J) += a(X, _, J). goal += b(_, _).";
        let plan = crate::plan(&program(rules)).tensor.unwrap();
        let domains = |name: &str| {
            plan.foldings[0].stores.iter().find(|it| it.name == name).unwrap().domains.clone()
        };
        assert_eq!(domains("a")[0], domains("b")[0]);
        assert_ne!(domains("a")[0], domains("a")[1]);
        let keyed = |label: usize| plan.domains[domains("a")[label]].columns[0][0].key.is_some();
        assert!(keyed(0) && !keyed(1));
    }
}
