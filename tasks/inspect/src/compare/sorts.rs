//! Infers from the rules what kinds of term the facts of a model hold.
//!
//! Places that a variable joins are of one *sort*, and a sort has every shape that is written in
//! any of its places.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use sorites_ir::{
    Atom, Condition, Operation, Pattern, Program, Role, Rule, Sort as Column, TapeId, Var,
};

pub(super) type SortId = usize;

#[derive(Clone, Debug, Default)]
pub(super) struct Sort {
    pub has_words: bool,
    pub has_integers: bool,
    pub constants: Vec<Pattern>,
    /// The sort of the elements, if it has lists.
    pub element: Option<SortId>,
    /// The sorts of the arguments of each functor.
    pub compounds: BTreeMap<(String, usize), Vec<SortId>>,
}

/// A pattern with which some rule reads the model.
pub(super) struct Template {
    /// The whole fact, as a term.
    pub fact: Pattern,
    /// For each variable of its rule, the sort and whether a token binds it there.
    pub variables: Vec<(SortId, bool)>,
    /// The sentence of each variable that is a position.
    pub tapes: Vec<Option<TapeId>>,
}

pub(super) struct Sorts {
    sets: UnionFind<SortId>,
    sorts: Vec<Sort>,
    /// The sorts of the columns of each relation. The two files share those of the parameters.
    columns: BTreeMap<(Option<usize>, String, usize), Vec<SortId>>,
    pub templates: Vec<Template>,
    /// The same for the facts that come with each example.
    pub example_templates: Vec<Template>,
}

/// An item as a term, so that it can be told from those of another program by its name.
pub(super) fn as_term(program: &Program, atom: &Atom) -> Pattern {
    let name = program.relation(atom.relation).name.clone();
    match atom.arguments.is_empty() {
        true => Pattern::Atom(name),
        false => Pattern::Compound(name, atom.arguments.clone()),
    }
}

/// The rule with a plain condition for all that each of its built-in predicates says about terms.
fn spelt_out(program: &Program, rule: &Rule) -> Rule {
    let mut spelt = rule.clone();
    for (atom, builtin) in
        rule.premises().filter_map(|it| Some((it, program.builtin(it.relation)?)))
    {
        let vars = atom.vars();
        spelt
            .conditions
            .extend(builtin.operation.facts().into_iter().cloned().map(Condition::Item));
        spelt.conditions.extend(builtin.operation.numbers().into_iter().map(Condition::Occurs));
        spelt.conditions.extend(match &builtin.operation {
            Operation::Not(_) => vec![Condition::Item(builtin.calls.head.clone())],
            Operation::Build(term) | Operation::Find(term) => {
                vec![Condition::Match(vars[vars.len() - 1], term.clone())]
            }
            Operation::TakeApart(term) => vec![Condition::Match(vars[0], term.clone())],
            Operation::Solve(..) => vars.into_iter().map(Condition::Occurs).collect(),
            _ => Vec::new(),
        });
    }
    spelt
}

impl Sorts {
    pub fn new(programs: [&Program; 2]) -> Sorts {
        let (sets, columns) = (UnionFind::new(0), BTreeMap::new());
        let mut sorts = Sorts {
            sets,
            sorts: Vec::new(),
            columns,
            templates: Vec::new(),
            example_templates: Vec::new(),
        };
        for (file, program) in programs.into_iter().enumerate() {
            let used = program.below([program.goal]);
            let rules = program.rules.iter().filter(|rule| used.contains(&rule.head.relation));
            let negated = program
                .builtins
                .iter()
                .filter(|it| used.contains(&it.relation))
                .filter_map(|it| it.operation.negated());
            rules
                .chain(negated)
                .for_each(|rule| sorts.add_rule(file, program, &spelt_out(program, rule)));
        }
        sorts
    }

    pub fn get(&self, id: SortId) -> &Sort {
        &self.sorts[self.sets.find(id)]
    }

    /// Whether the sort is that of the elements of a list or of the arguments of a term.
    pub fn is_nested(&self, id: SortId) -> bool {
        let parts = |sort: &Sort| {
            Vec::from_iter(sort.compounds.values().flatten().copied().chain(sort.element))
        };
        self.sorts.iter().flat_map(parts).any(|part| self.sets.equiv(part, id))
    }

    /// Whether the rules compute with some words.
    pub fn has_numerals(&self) -> bool {
        self.sorts.iter().any(|sort| sort.has_words && sort.has_integers)
    }

    /// The strings and the atoms that the rules spell out.
    pub fn constants(&self) -> impl Iterator<Item = &Pattern> {
        self.sorts.iter().flat_map(|sort| &sort.constants)
    }

    fn add_rule(&mut self, file: usize, program: &Program, rule: &Rule) {
        let variable = |it: &sorites_ir::Variable| Sort {
            has_integers: it.1 != Column::Term,
            ..Sort::default()
        };
        let vars: Vec<_> = rule.variables.iter().map(|it| self.add(variable(it))).collect();
        for atom in rule.premises().chain([&rule.head]) {
            let relation = program.relation(atom.relation);
            let owner = (!matches!(relation.role, Role::Parameter | Role::Example)).then_some(file);
            let key = (owner, relation.name.clone(), atom.arguments.len());
            let own = relation.columns.iter().zip(&atom.arguments).map(|(&column, argument)| {
                let has_words = relation.role == Role::Input && column == Column::Term;
                let (sort, words) =
                    (self.of(argument, &vars), self.add(Sort { has_words, ..Sort::default() }));
                self.unify(sort, words);
                sort
            });
            let own: Vec<_> = own.collect();
            let known = self.columns.entry(key).or_insert(own.clone()).clone();
            own.into_iter().zip(known).for_each(|(a, b)| self.unify(a, b));
        }
        for condition in &rule.conditions {
            let (a, b) = match condition {
                Condition::Match(whole, parts) => (vars[whole.0], self.of(parts, &vars)),
                Condition::Terms(left, _, right) => (self.of(left, &vars), self.of(right, &vars)),
                Condition::Item(_) => continue,
                Condition::Integers(..) | Condition::Occurs(_) => {
                    for var in condition.vars() {
                        self.sorts[self.sets.find(vars[var.0])].has_integers = true;
                    }
                    continue;
                }
            };
            self.unify(a, b);
        }
        let with_role =
            |role| rule.premises().filter(move |it| program.relation(it.relation).role == role);
        let tokens = Vec::from_iter(with_role(Role::Input).filter(|it| it.arguments.len() == 3));
        let is_word = |var| tokens.iter().any(|token| token.arguments[0].var() == Some(Var(var)));
        let variables =
            Vec::from_iter(vars.iter().enumerate().map(|(var, &sort)| (sort, is_word(var))));
        let tapes = Vec::from_iter(rule.variables.iter().map(|it| it.1.tape()));
        let template = |atom| Template {
            fact: as_term(program, atom),
            variables: variables.clone(),
            tapes: tapes.clone(),
        };
        self.templates.extend(with_role(Role::Parameter).map(template));
        self.example_templates.extend(with_role(Role::Example).map(template));
    }

    fn add(&mut self, sort: Sort) -> SortId {
        self.sorts.push(sort);
        self.sets.new_set()
    }

    fn of(&mut self, pattern: &Pattern, vars: &[SortId]) -> SortId {
        let parts: Vec<_> = pattern.parts().iter().map(|part| self.of(part, vars)).collect();
        let mut sort = Sort::default();
        match pattern {
            Pattern::Var(var) => return vars[var.0],
            Pattern::Cons(_) => sort.element = Some(parts[0]),
            Pattern::Compound(name, _) => {
                _ = sort.compounds.insert((name.clone(), parts.len()), parts.clone())
            }
            constant => sort.constants.push(constant.clone()),
        }
        let id = self.add(sort);
        if let Pattern::Cons(_) = pattern {
            self.unify(id, parts[1]);
        }
        id
    }

    fn unify(&mut self, a: SortId, b: SortId) {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            let roots = [a, b].map(|it| self.sets.find(it));
            if !self.sets.union(a, b) {
                continue;
            }
            let [mut sort, other] = roots.map(|root| std::mem::take(&mut self.sorts[root]));
            sort.has_words |= other.has_words;
            sort.has_integers |= other.has_integers;
            let new = Vec::from_iter(
                other.constants.into_iter().filter(|it| !sort.constants.contains(it)),
            );
            sort.constants.extend(new);
            pending.extend(sort.element.zip(other.element));
            sort.element = sort.element.or(other.element);
            for (functor, parts) in other.compounds {
                let known = sort.compounds.entry(functor).or_insert(parts.clone());
                pending.extend(known.iter().copied().zip(parts));
            }
            self.sorts[self.sets.find(a)] = sort;
        }
    }
}
