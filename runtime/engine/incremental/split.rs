//! Splits a rule in two: what it says of labels, and what it says of positions.

use sorites_ir::{Atom, Comparison, Condition, Linear, Program, Role, Rule, Sort, Var};

/// One rule, as two halves that share no variable.
pub(super) struct Split {
    /// The index of the author's rule.
    pub rule: usize,
    /// The rule without its positions. Its body is the author's, and then the conditions that have positions.
    pub labels: Rule,
    pub head: Span,
    /// Whether the head has a weight, and so needs edges.
    pub is_weighted: bool,
    /// One for each item in the body of `labels`.
    pub premises: Vec<Premise>,
    /// How many of those are in the author's body.
    pub body: usize,
    /// Each compares so with zero.
    pub tests: Vec<(Linear, Comparison)>,
}

/// The variables for the positions of an item. One that has a single position has it twice. One that has none
/// lies just [beyond](BEYOND) the sentence, so that it is taken last.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub from: Var,
    pub to: Var,
}

#[derive(Clone, Copy)]
pub(super) enum Premise {
    Model,
    Token(Span),
    End,
    Chart { span: Span, is_weighted: bool },
}

/// The length of the sentence, and one more. The rule's own variables come after these two.
pub(super) const LENGTH: Var = Var(0);
pub(super) const BEYOND: Var = Var(1);

fn shifted(var: Var) -> Var {
    Var(var.0 + 2)
}

impl Split {
    /// Each rule that depends on the input, if all can be split.
    pub fn all(program: &Program) -> Option<Vec<Split>> {
        let is_one_sentence =
            program.tapes.len() == 1 && program.scored.is_empty() && !program.reads_trees();
        let rules = program.rules_for(Role::Chart).filter(|it| !it.1.weight.is_zero());
        is_one_sentence
            .then(|| rules.map(|(index, rule)| Split::new(index, rule, program)).collect())?
    }

    /// `None` if an item has more than two positions, or if a position is used as a term.
    fn new(index: usize, rule: &Rule, program: &Program) -> Option<Split> {
        let (label, head) = take_apart(&rule.head, program)?;
        let mut split = Split {
            rule: index,
            labels: Rule { head: label, body: Vec::new(), conditions: Vec::new(), ..rule.clone() },
            head,
            is_weighted: !program.relation(rule.head.relation).boolean,
            premises: Vec::new(),
            body: rule.body.len(),
            tests: Vec::new(),
        };
        rule.body.iter().try_for_each(|atom| split.add(atom, program))?;
        let is_position = |var: Var| rule.sort(var) != Sort::Term;
        let is_in_sentence =
            |atom: &Atom| matches!(program.relation(atom.relation).role, Role::Input | Role::Chart);
        for condition in &rule.conditions {
            match condition {
                Condition::Item(atom) if is_in_sentence(atom) => split.add(atom, program)?,
                Condition::Integers(sum, how) if sum.terms.iter().all(|it| is_position(it.1)) => {
                    let terms = sum.terms.iter().map(|&(by, var)| (by, shifted(var))).collect();
                    split.tests.push((Linear { terms, ..*sum }, *how));
                }
                _ => split.labels.conditions.push(condition.clone()),
            }
        }
        let Rule { head, body, conditions, variables, .. } = &mut split.labels;
        variables.iter_mut().for_each(|variable| variable.1 = Sort::Term);
        let atoms = body.iter().chain([&*head]).flat_map(Atom::vars);
        let is_mixed = atoms.chain(conditions.iter().flat_map(Condition::vars)).any(is_position);
        (!is_mixed).then_some(split)
    }

    fn add(&mut self, atom: &Atom, program: &Program) -> Option<()> {
        let relation = program.relation(atom.relation);
        if !matches!(relation.role, Role::Input | Role::Chart) {
            self.labels.body.push(atom.clone());
            self.premises.push(Premise::Model);
            return Some(());
        }
        let (label, span) = take_apart(atom, program)?;
        let mut equate = |later, earlier, gap: i64| {
            let mut excess = Linear { terms: vec![(1, later)], constant: -gap };
            excess.add(-1, earlier);
            self.tests.push((excess, Comparison::Equal));
        };
        self.premises.push(if relation.role == Role::Chart {
            Premise::Chart { span, is_weighted: !relation.boolean }
        } else if atom.relation == program.tapes[0].token {
            equate(span.to, span.from, 1);
            Premise::Token(span)
        } else {
            equate(span.to, LENGTH, 0);
            Premise::End
        });
        self.labels.body.push(label);
        Some(())
    }

    /// How many variables the half for positions has.
    pub fn variables(&self) -> usize {
        shifted(Var(self.labels.variables.len())).0
    }
}

/// An item without its positions, and those.
fn take_apart(atom: &Atom, program: &Program) -> Option<(Atom, Span)> {
    let relation = program.relation(atom.relation);
    let positions =
        relation.positions().map(|(column, _)| atom.arguments[column].var().map(shifted));
    let (from, to) = match positions.collect::<Option<Vec<_>>>()?[..] {
        [] => (BEYOND, BEYOND),
        [at] => (at, at),
        [from, to] => (from, to),
        _ => return None,
    };
    let arguments = relation.labels().map(|column| atom.arguments[column].clone()).collect();
    Some((Atom { relation: atom.relation, arguments }, Span { from, to }))
}
