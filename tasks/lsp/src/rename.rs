//! Renames a relation, a variable or an output, unless that would change what the rules mean.

use std::collections::HashMap;
use std::path::Path;

use gen_lsp_types::{PrepareRenameParams, Range, RenameParams, TextEdit, WorkspaceEdit};
use sorites_dsl::{Name, Occurrence, Source};
use sorites_ir::text::{continues_name, quote_atom};

use crate::analysis::Names;
use crate::navigation::{places, sharing};
use crate::workspace::{Cursor, Workspace, range};

/// The outputs whose names say how they are reported.
const REPORTED: [&str; 6] = ["head", "link", "result", "surprisal", "tag", "tree"];

/// The word that would be renamed, or why it cannot be.
pub(crate) fn prepare(
    workspace: &Workspace,
    params: PrepareRenameParams,
) -> Result<Option<Range>, String> {
    let Some(cursor) = workspace.cursor(&params.text_document_position_params) else {
        return Ok(None);
    };
    Ok(Some(range(&cursor.analysis.names.sources, renamable(workspace, &cursor)?.span)))
}

pub(crate) fn rename(
    workspace: &Workspace,
    params: RenameParams,
) -> Result<Option<WorkspaceEdit>, String> {
    let Some(cursor) = workspace.cursor(&params.text_document_position_params) else {
        return Ok(None);
    };
    let (old, all) = (&renamable(workspace, &cursor)?.name, workspace.all_names());
    let (new, spelling) = respelt(old, params.new_name.trim())?;
    let programs = sharing(workspace, &all, &cursor.analysis.names, old);
    programs.iter().try_for_each(|names| check(workspace, names, (old, &new), &spelling))?;
    let mut changes = HashMap::<_, Vec<_>>::new();
    for (names, word) in places(&programs, old) {
        let place = workspace.location(names, word.span);
        changes.entry(place.uri).or_default().push(TextEdit::new(place.range, spelling.clone()));
    }
    Ok(Some(WorkspaceEdit { changes: Some(changes), ..WorkspaceEdit::default() }))
}

fn renamable<'a>(workspace: &Workspace, cursor: &Cursor<'a>) -> Result<&'a Occurrence, String> {
    let names = &cursor.analysis.names;
    let word = names
        .at(cursor.file, cursor.offset)
        .ok_or("there is no relation, variable or output here")?;
    check_unfixed(workspace, names, &word.name).map(|()| word)
}

/// Refuses a name that the language or a shipped file gives its meaning.
fn check_unfixed(workspace: &Workspace, names: &Names, name: &Name) -> Result<(), String> {
    let is_declared = || names.of(name).any(|it| it.is_definition);
    let reason = match name {
        Name::Relation(word, 0) if word == "goal" => "its value is that of the input",
        Name::Relation(word, arity)
            if matches!((&**word, arity), ("word", 3) | ("end", 1)) && !is_declared() =>
        {
            "it presents the input; add `input tokens(word, end).` first"
        }
        Name::Output(word) if REPORTED.contains(&&**word) => "its name says how it is reported",
        _ if names.of(name).any(|it| names.paths[it.span.file].starts_with(&workspace.shipped)) => {
            "a shipped file uses it"
        }
        _ => return Ok(()),
    };
    Err(format!("the name `{name}` is fixed, since {reason}"))
}

/// The new name, and how it is written.
fn respelt(old: &Name, typed: &str) -> Result<(Name, String), String> {
    let is_variable = typed != "_"
        && typed.starts_with(|c: char| c.is_uppercase() || c == '_')
        && typed.chars().all(continues_name);
    let word = typed.strip_prefix('\'').and_then(|it| it.strip_suffix('\'')).unwrap_or(typed);
    match old {
        Name::Variable(_, statement) if is_variable => {
            Ok((Name::Variable(typed.into(), *statement), typed.into()))
        }
        Name::Variable(..) => Err(format!(
            "`{typed}` is no variable: that is one word, which starts with a capital or `_`"
        )),
        _ if word.is_empty() => Err("the new name is empty".into()),
        Name::Relation(_, arity) => {
            Ok((Name::Relation(word.into(), *arity), quote_atom(word).into()))
        }
        Name::Output(_) => Ok((Name::Output(word.into()), quote_atom(word).into())),
    }
}

/// Makes the change in a copy of a program, which must then differ in just that name.
fn check(
    workspace: &Workspace,
    names: &Names,
    (old, new): (&Name, &Name),
    spelling: &str,
) -> Result<(), String> {
    if !names.is_whole && !matches!(old, Name::Variable(..)) {
        let root = names.sources.root().name();
        return Err(format!(
            "{root} has a statement that cannot be read, where `{old}` could be missed; mend that first"
        ));
    }
    if new != old && names.of(new).next().is_some() {
        return Err(format!("`{new}` is in use already"));
    }
    check_unfixed(workspace, names, old).and_then(|()| check_unfixed(workspace, names, new))?;
    let edited = |path: &Path| {
        let file = names.file(path).ok_or("it is not a part of these rules")?;
        let mut text = names.sources.files()[file].text().to_string();
        let own = Vec::from_iter(names.of(old).filter(|it| it.span.file == file));
        own.iter().rev().for_each(|it| text.replace_range(it.span.range(), spelling));
        Ok(text)
    };
    let root = Source::new("", edited(&names.paths[0])?).at(&names.paths[0]);
    let after = Names::new(&root, &edited, &workspace.shipped);
    let expected = names.occurrences.iter().map(|it| if it.name == *old { new } else { &it.name });
    match expected.eq(after.occurrences.iter().map(|it| &it.name)) {
        true => Ok(()),
        false => Err(format!("`{spelling}` would be read as a word of the language")),
    }
}
