//! Infers which variables and columns hold positions, and of which sentence.
//!
//! Positions spread from the inputs, through variables, to the columns of derived relations. They
//! stop at parameters, whose columns accept any term.

use std::collections::{BTreeSet, HashMap};

use sorites_dsl::ast::{self, Comparison, Condition, Item, Leaf, Statement, Term, TermKind};
use sorites_dsl::{Diagnostic, Span};
use sorites_ir::{ExampleFacts, RelationId, Role, Sort, TapeId};

use super::relations::Relations;

/// The position variables of one statement, each with its sentence and the use that showed it.
pub(super) type Scope = HashMap<String, (TapeId, Span)>;

/// A variable that stands in a column, alone or in a sum.
struct Link<'a> {
    statement: usize,
    variable: &'a str,
    span: Span,
    relation: RelationId,
    column: usize,
    /// False in a sum of several variables, where the column does not tell which is the position.
    is_alone: bool,
}

/// Sets the sorts of the columns, and returns one scope a statement.
pub(super) fn infer(
    statements: &[Statement],
    relations: &mut Relations,
    out: &mut Vec<Diagnostic>,
) -> Vec<Scope> {
    let mut links = links(statements, relations);
    // What an input says of a variable is certain, so a conflict is laid at the other use.
    links.sort_by_key(|link| relations[link.relation].role != Role::Input);
    let mut scopes = vec![Scope::new(); statements.len()];
    loop {
        let mut changed = false;
        for link in &links {
            changed |= spread(link, &mut scopes[link.statement], relations);
        }
        for (rule, scope) in statements.iter().map(Statement::rule).zip(&mut scopes) {
            changed |= rule.is_some_and(|rule| spread_over_equations(rule, scope));
        }
        // This comes last, since any other use of a variable says more.
        let mut rules = statements.iter().map(Statement::rule).zip(&mut scopes);
        if !changed
            && !rules.any(|(rule, scope)| rule.is_some_and(|rule| spread_over_bounds(rule, scope)))
        {
            break;
        }
    }
    let mut reported = BTreeSet::new();
    for link in &links {
        let error = conflict(link, &scopes[link.statement], relations);
        out.extend(error.filter(|_| reported.insert((link.statement, link.variable))));
    }
    for (rule, scope) in statements.iter().map(Statement::rule).zip(&scopes) {
        out.extend(rule.and_then(|rule| position_from_model(rule, scope, relations)));
    }
    scopes
}

fn links<'a>(statements: &'a [Statement], relations: &Relations) -> Vec<Link<'a>> {
    let mut links = Vec::new();
    for (statement, written) in statements.iter().enumerate() {
        let items: Vec<&Item> = match (written, written.rule()) {
            (_, Some(rule)) => rule.items().chain([&rule.head]).collect(),
            (Statement::Output { from, .. } | Statement::Posterior { from, .. }, _) => vec![from],
            _ => Vec::new(),
        };
        for item in items {
            let found = relations.find(item).filter(|&id| !relations[id].role.has_facts());
            let Some(relation) = found else { continue };
            for (column, argument) in item.arguments.iter().enumerate() {
                let variables = summands(argument);
                let is_alone = variables.len() == 1;
                links.extend(variables.into_iter().map(|(variable, span)| Link {
                    statement,
                    variable,
                    span,
                    relation,
                    column,
                    is_alone,
                }));
            }
        }
    }
    links
}

/// The variables of a term that is a variable or a sum.
fn summands(term: &Term) -> Vec<(&str, Span)> {
    match &term.kind {
        TermKind::Variable(name) => vec![(name, term.span)],
        TermKind::Sum(terms) => terms.iter().flat_map(|(_, term)| summands(term)).collect(),
        _ => Vec::new(),
    }
}

fn spread(link: &Link, scope: &mut Scope, relations: &mut Relations) -> bool {
    let relation = &relations[link.relation];
    match (relation.columns[link.column], scope.get(link.variable)) {
        (Sort::Position(tape), None) if link.is_alone => {
            scope.insert(link.variable.to_string(), (tape, link.span));
        }
        (Sort::Term, Some(&(tape, _))) if relation.role != Role::Input => {
            relations.set_column(link.relation, link.column, Sort::Position(tape));
        }
        _ => return false,
    }
    true
}

/// `J = I + 1` makes `J` a position if `I` is one.
fn spread_over_equations(rule: &ast::Rule, scope: &mut Scope) -> bool {
    let before = scope.len();
    for condition in &rule.conditions {
        let Condition::Compare(left, Comparison::Equal, right) = condition else { continue };
        let (&[left], &[right]) = (&summands(left)[..], &summands(right)[..]) else { continue };
        for (from, to) in [(left, right), (right, left)] {
            if let Some(&(tape, _)) = scope.get(from.0) {
                scope.entry(to.0.to_string()).or_insert((tape, to.1));
            }
        }
    }
    scope.len() > before
}

/// `K <= N` makes `K` a position if `N` is one, and nothing else could give `K` a value.
fn spread_over_bounds(rule: &ast::Rule, scope: &mut Scope) -> bool {
    let binders = rule.conditions.iter().filter(|it| {
        matches!(it, Condition::Compare(_, Comparison::Equal, _) | Condition::Member(..))
    });
    let leaves = rule.premises().map(Leaf::Item).chain(binders.flat_map(Condition::leaves));
    let (bound, before) =
        (Vec::from_iter(leaves.flat_map(Leaf::variables).map(|it| it.0)), scope.len());
    for condition in &rule.conditions {
        let Condition::Compare(left, how, right) = condition else { continue };
        let (&[left], &[right]) = (&summands(left)[..], &summands(right)[..]) else { continue };
        for (from, to) in [(left, right), (right, left)] {
            if let Some(&(tape, _)) =
                scope.get(from.0).filter(|_| *how != Comparison::Unequal && !bound.contains(&to.0))
            {
                scope.entry(to.0.to_string()).or_insert((tape, to.1));
            }
        }
    }
    scope.len() > before
}

fn conflict(link: &Link, scope: &Scope, relations: &Relations) -> Option<Diagnostic> {
    let &(tape, origin) = scope.get(link.variable)?;
    let position = |tape| format!("a position among the `{}` tokens", relations.tape_name(tape));
    let (message, found, help) = match relations[link.relation].columns[link.column] {
        Sort::Position(other) if other == tape => return None,
        Sort::Position(other) => (
            "is used as a position in two sentences",
            position(other),
            "use another variable; positions of two sentences can only be compared",
        ),
        Sort::Term => (
            "is used both as a position and as a word",
            "a word".to_string(),
            "a token comes first, then the positions on either side of it",
        ),
    };
    let error = Diagnostic::error(link.span, format!("`{}` {message}", link.variable));
    Some(error.label(origin, position(tape)).label(link.span, found).help(help))
}

/// The relations whose facts come with each example. A column of one holds positions if every
/// variable that stands in it is a position of one sentence, and nothing there is a label.
pub(super) fn example_facts(
    statements: &[Statement],
    scopes: &[Scope],
    relations: &Relations,
) -> Vec<ExampleFacts> {
    let rules = statements.iter().zip(scopes).filter_map(|(it, scope)| Some((it.rule()?, scope)));
    let items =
        Vec::from_iter(rules.flat_map(|(rule, scope)| rule.items().map(move |item| (item, scope))));
    let sentence = |relation: RelationId, column: usize| {
        let uses = items
            .iter()
            .filter(|it| relations.id(it.0) == relation)
            .map(|it| (&it.0.arguments[column], it.1));
        let mut tapes = uses
            .filter(|it| !matches!(it.0.kind, TermKind::Anything | TermKind::Integer(_)))
            .map(|(term, scope)| match &term.kind {
                TermKind::Variable(name) => scope.get(name).map(|it| it.0),
                _ => None,
            });
        tapes.next()?.filter(|&first| tapes.all(|other| other == Some(first)))
    };
    let declared =
        relations.iter().zip((0..).map(RelationId)).filter(|it| it.0.role == Role::Example);
    declared
        .map(|(own, relation)| ExampleFacts {
            relation,
            tapes: (0..own.columns.len()).map(|column| sentence(relation, column)).collect(),
        })
        .collect()
}

/// Swapped arguments turn a column of labels into one of positions, and nothing else shows it.
fn position_from_model(
    rule: &ast::Rule,
    scope: &Scope,
    relations: &Relations,
) -> Option<Diagnostic> {
    let holds = |item: &Item, name| item.arguments.iter().flat_map(summands).any(|v| v.0 == name);
    let is_parameter = |item: &Item| relations[relations.id(item)].role == Role::Parameter;
    let compared = rule.conditions.iter().flat_map(|condition| match condition {
        Condition::Compare(left, _, right) => [summands(left), summands(right)].concat(),
        _ => Vec::new(),
    });
    let compared: Vec<_> = compared.map(|(name, _)| name).collect();
    let (name, span) = rule.head.arguments.iter().flat_map(summands).find(|&(name, _)| {
        let mut sources = rule.premises().filter(|item| holds(item, name)).peekable();
        scope.contains_key(name)
            && !compared.contains(&name)
            && sources.peek().is_some()
            && sources.all(is_parameter)
    })?;
    let message = format!("`{name}` comes from the model, but its column holds positions");
    let help = format!(
        "check the order of the arguments wherever `{}` is used; if this is meant, add `for {name} >= 0`",
        rule.head.name
    );
    Some(Diagnostic::warning(span, message).help(help))
}
