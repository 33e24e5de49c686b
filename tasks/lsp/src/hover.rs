//! Describes what is under the cursor: a relation and its columns, a variable, or the cost of a rule.

use gen_lsp_types::{Hover, HoverParams, MarkupContent, MarkupKind};
use sorites_dsl::{Name, Occurrence};
use sorites_ir::{Relation, Role, Sort};

use crate::analysis::{Analysis, Names};
use crate::workspace::{Cursor, Workspace, range};

pub(crate) fn hover(workspace: &Workspace, params: HoverParams) -> Option<Hover> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let Cursor { analysis, file, offset } = cursor;
    let word = analysis.names.at(file, offset);
    let about_word = word.and_then(|word| match word.name {
        Name::Relation(..) => Some(relation(analysis, word)),
        Name::Variable(..) => variable(analysis, &word.name),
        Name::Output(_) => None,
    });
    let parts = Vec::from_iter(about_word.into_iter().chain(cost(&cursor)));
    (!parts.is_empty()).then(|| Hover {
        contents: MarkupContent::new(MarkupKind::Markdown, parts.join("\n\n---\n\n")).into(),
        range: word.map(|it| range(&analysis.names.sources, it.span)),
    })
}

fn relation(analysis: &Analysis, word: &Occurrence) -> String {
    let (names, name) = (&analysis.names, &word.name);
    let mut text = format!("```sorites\n{}{}\n```", comment(names, name), pattern(names, name));
    if let Some(relation) = analysis.relation(name) {
        text += &format!("\n\n`{name}` {}\n", role(relation));
        for (column, (variable, &sort)) in
            column_names(names, name).iter().zip(&relation.columns).enumerate()
        {
            text += &format!("\n{}. `{variable}`: {}", column + 1, contents(analysis, sort));
        }
    }
    text
}

/// The relation with a variable for each column, as in `phrase(X, I, J)`.
pub(crate) fn pattern(names: &Names, name: &Name) -> String {
    sorites_ir::text::applied(name.word(), column_names(names, name).into_iter())
}

/// For each column, the first variable that stands in it, in a head if there is any.
fn column_names(names: &Names, name: &Name) -> Vec<String> {
    let &Name::Relation(_, arity) = name else { return Vec::new() };
    let heads = names.definitions(name);
    let is_in_head =
        |it: &Occurrence| heads.iter().any(|head| head.whole.touches(it.span.file, it.span.start));
    let mut chosen = Vec::new();
    for column in 0..arity {
        let variables = names.occurrences.iter().filter(|it| {
            it.column.as_ref().is_some_and(|it| it.0 == *name && it.1 == column)
                && !chosen.iter().any(|own| own == it.name.word())
        });
        chosen.push(
            variables.min_by_key(|it| !is_in_head(it)).map_or("_", |it| it.name.word()).to_string(),
        );
    }
    chosen
}

pub(crate) fn role(relation: &Relation) -> &'static str {
    match (relation.role, relation.boolean) {
        (Role::Parameter, _) => "is a parameter: its facts come from the model.",
        (Role::Example, _) => "has facts that come with each example.",
        (Role::Input, _) => "presents the input.",
        (Role::Computed, _) => "holds the posteriors of an earlier pass.",
        (Role::Model, false) => "is derived once for each model, with weights.",
        (Role::Model, true) => "is derived once for each model, and is true or false.",
        (_, false) => "is derived for each input, with weights.",
        (_, true) => "is derived for each input, and is true or false.",
    }
}

fn contents(analysis: &Analysis, sort: Sort) -> String {
    let Sort::Position(tape) = sort else { return "a term".into() };
    let inputs = analysis.relations.iter().filter(|it| it.role == Role::Input);
    let has_others = inputs.flat_map(Relation::positions).any(|it| it.1 != tape);
    if has_others { format!("a position in sentence {}", tape.0 + 1) } else { "a position".into() }
}

fn variable(analysis: &Analysis, name: &Name) -> Option<String> {
    let sorts = analysis.names.of(name).filter_map(|it| {
        let (relation, column) = it.column.as_ref()?;
        Some(analysis.relation(relation)?.columns[*column])
    });
    // A parameter sees a position as an integer, so one column of positions settles it.
    let sort = sorts.max_by_key(|it| it.tape().is_some())?;
    Some(format!("`{name}` is {}.", contents(analysis, sort)))
}

/// The comment lines that spell a relation with its arguments, or else those just above its first rule.
fn comment(names: &Names, name: &Name) -> String {
    let Some(first) = names.definitions(name).first().copied() else { return String::new() };
    let text = names.sources.of(first.span).text();
    let is_comment = |line: &&str| line.trim_start().starts_with('%');
    let start = format!("{}(", name.word());
    let spells_it = |line: &&str| line.trim_start_matches(['%', ' ']).starts_with(&start);
    let mut lines = Vec::from_iter(text.lines().filter(is_comment).filter(spells_it));
    if lines.is_empty() && first.is_definition {
        let before = text[..first.span.start].trim_end_matches([' ', '\t']);
        lines.extend(before.lines().rev().take_while(is_comment));
        lines.reverse();
    }
    lines.iter().map(|line| format!("{}\n", line.trim())).collect()
}

/// What the rule at the cursor costs. `inline` can make it several.
fn cost(&Cursor { analysis, file, offset }: &Cursor) -> Option<String> {
    let checked = analysis.checked.as_ref().ok()?;
    let rules =
        (0..checked.program.rules.len()).filter(|&it| checked.span(it).touches(file, offset));
    let rules = Some(Vec::from_iter(rules)).filter(|it| !it.is_empty())?;
    let (complexity, mut parts) = (analysis.complexity()?.1, Vec::new());
    for cost in rules.into_iter().map(|rule| &complexity.rules[rule]) {
        let mut part = match &cost.time {
            Err(remark) => format!("This rule: {remark}."),
            Ok(it) if it.written == it.folded => format!("This rule takes {}.", it.folded),
            Ok(bounds) => format!("This rule takes {bounds}."),
        };
        if cost.steps.len() > 1 {
            part += &format!(" Its steps are:\n\n```sorites\n{}\n```", cost.steps.join("\n"));
        }
        parts.extend((!parts.contains(&part)).then_some(part));
    }
    let (time, space) = (&complexity.time.folded, &complexity.space.folded);
    parts.push(format!(
        "All the rules take {time} time and {space} space, for *n* tokens and *k* labels."
    ));
    Some(parts.join("\n\n"))
}
