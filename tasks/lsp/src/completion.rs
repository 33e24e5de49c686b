//! Offers what can stand at the cursor. The statement there is half-typed, so this goes by its characters.

use std::collections::BTreeSet;
use std::path::Path;

use gen_lsp_types::{CompletionItem, CompletionItemKind, CompletionParams};
use sorites_dsl::{Name, Source};
use sorites_ir::text::{continues_name, quote_atom};
use sorites_rules::{ALGORITHMS, COMMON};

use crate::analysis::Names;
use crate::hover::{pattern, role};
use crate::keywords::{CONNECTIVES, FUNCTIONS, INPUTS, Keyword, STATEMENTS};
use crate::workspace::{Cursor, Workspace};

/// How a statement stands where a text breaks off.
#[derive(Debug, Default, PartialEq)]
struct Unfinished {
    /// Its text so far, without comments and with nothing within its quotes.
    code: String,
    /// The brackets that are open.
    brackets: Vec<char>,
    /// The mark of any comment or quotation that is open, and the offset after that.
    within: Option<(char, usize)>,
}

impl Unfinished {
    fn at_end_of(text: &str) -> Unfinished {
        let (mut state, mut characters) = (Unfinished::default(), text.char_indices());
        while let Some((at, c)) = characters.next() {
            match (state.within.map(|it| it.0), c) {
                (Some(_), '\n' | '\r') => state.within = None,
                (Some('"' | '\''), '\\') => {
                    characters.next();
                    continue;
                }
                (Some(mark @ ('"' | '\'')), _) if c == mark => state.within = None,
                (Some(_), _) => continue,
                (None, '%' | '"' | '\'') => state.within = Some((c, at + 1)),
                (None, '(' | '[' | '{') => state.brackets.push(c),
                (None, ')' | ']' | '}') => _ = state.brackets.pop(),
                (None, '.') if !text[at + 1..].starts_with(|c: char| c.is_ascii_digit()) => {
                    state = Unfinished::default();
                    continue;
                }
                _ => {}
            }
            state.code.extend((c != '%').then_some(c));
        }
        state
    }
}

pub(crate) fn complete(
    workspace: &Workspace,
    params: CompletionParams,
) -> Option<Vec<CompletionItem>> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let names = &cursor.analysis.names;
    let (before, after) = names.sources.files()[cursor.file].text().split_at(cursor.offset);
    let Unfinished { code, brackets, within } = Unfinished::at_end_of(before);
    // The editor matches the offers against the word that is being typed.
    let code = code.trim_end_matches(continues_name).trim();
    let rest =
        after.split(['\n', '\r', '%']).next().unwrap_or("").trim_start_matches(continues_name);
    let offers = match (code, within, brackets.first()) {
        (_, Some(('"', start)), _) if code.trim_end_matches(['"', ' ']) == "include" => {
            files(&names.paths[cursor.file], &before[start..])
        }
        (_, Some(_), _) => Vec::new(),
        ("include", ..) => {
            let shipped = ALGORITHMS.iter().chain(COMMON);
            shipped
                .map(|(name, text)| offer(name, CompletionItemKind::Module, heading(text)))
                .collect()
        }
        ("input", ..) => keywords(INPUTS),
        ("", ..) => [keywords(STATEMENTS), relations(workspace, &cursor)].concat(),
        (_, _, None) => {
            [relations(workspace, &cursor), variables(code, rest), keywords(CONNECTIVES)].concat()
        }
        (_, _, Some('{')) => {
            [variables(code, rest), relations(workspace, &cursor), keywords(FUNCTIONS)].concat()
        }
        _ => variables(code, rest),
    };
    Some(offers)
}

fn offer(label: &str, kind: CompletionItemKind, detail: &str) -> CompletionItem {
    let detail = (!detail.is_empty()).then(|| detail.to_string());
    CompletionItem { label: label.into(), kind: Some(kind), detail, ..CompletionItem::default() }
}

fn heading(rules: &str) -> &str {
    rules.lines().next().unwrap_or("").trim_start_matches(['%', ' '])
}

fn keywords(keywords: &[Keyword]) -> Vec<CompletionItem> {
    let documented = keywords.iter().map(|&(word, example, meaning)| CompletionItem {
        documentation: Some(meaning.to_string().into()),
        ..offer(word, CompletionItemKind::Keyword, example)
    });
    documented.collect()
}

/// Those of the statement before the cursor, and of the rest of its line.
fn variables(before: &str, after: &str) -> Vec<CompletionItem> {
    let after = after.split(". ").next().unwrap_or("");
    let words = [before, after].into_iter().flat_map(|it| it.split(|c| !continues_name(c)));
    let words = BTreeSet::from_iter(words.filter(|it| it.starts_with(char::is_uppercase)));
    words.into_iter().map(|it| offer(it, CompletionItemKind::Variable, "")).collect()
}

fn relations(
    workspace: &Workspace,
    &Cursor { analysis, file, offset }: &Cursor,
) -> Vec<CompletionItem> {
    // Without a full stop at the cursor, the statement there would run on into the next one, and hide it.
    let (own, mut text) =
        (&analysis.names, analysis.names.sources.files()[file].text().to_string());
    let start = text[..offset].trim_end_matches(continues_name).len();
    text.replace_range(start..offset, "?. ");
    let read =
        |path: &Path| if path == own.paths[file] { Ok(text.clone()) } else { workspace.read(path) };
    let root = Source::new("", read(&own.paths[0]).unwrap_or_default()).at(&own.paths[0]);
    let names = Names::new(&root, &read, &workspace.shipped);

    let mut relations = BTreeSet::from_iter(names.occurrences.iter().map(|it| it.name.clone()));
    let built_in =
        [("goal", 0), ("word", 3), ("end", 1)].map(|it| Name::Relation(it.0.into(), it.1));
    let is_there = |it: &Name| {
        it.word() == "goal" || analysis.relations.is_empty() || analysis.relation(it).is_some()
    };
    relations.extend(built_in.into_iter().filter(is_there));
    let offers =
        relations.iter().filter(|it| matches!(it, Name::Relation(..))).map(|name| CompletionItem {
            documentation: analysis.relation(name).map(|it| format!("{name} {}", role(it)).into()),
            ..offer(&quote_atom(name.word()), CompletionItemKind::Function, &pattern(&names, name))
        });
    offers.collect()
}

/// The rule files and folders that can follow what is `typed` of a path.
fn files(own: &Path, typed: &str) -> Vec<CompletionItem> {
    let folder = own.with_file_name(typed.rsplit_once('/').map_or("", |it| it.0));
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let offers = entries.filter(|it| it.path() != own).filter_map(|entry| {
        let name = entry.file_name().into_string().ok().filter(|it| !it.starts_with('.'))?;
        match entry.path().is_dir() {
            true => Some(offer(&name, CompletionItemKind::Folder, "")),
            false => name.ends_with(".rules").then(|| offer(&name, CompletionItemKind::File, "")),
        }
    });
    offers.collect()
}

#[cfg(test)]
mod tests {
    use super::Unfinished;

    #[test]
    fn a_full_stop_in_a_number_a_comment_or_a_quotation_ends_no_statement() {
        let found = Unfinished::at_end_of("a. b(X) += 0.5 % so. (\n* c('.(\\'', [Y");
        let (code, brackets) = (" b(X) += 0.5 \n* c('', [Y".into(), vec!['(', '[']);
        assert_eq!(found, Unfinished { code, brackets, within: None });
    }
}
