//! Finds definitions, references and symbols.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gen_lsp_types::{
    BaseSymbolInformation, DefinitionParams, DocumentHighlight, DocumentHighlightKind,
    DocumentHighlightParams, DocumentSymbolParams, Location, ReferenceParams, SymbolInformation,
    SymbolKind, WorkspaceSymbolParams,
};
use sorites_dsl::{Name, Occurrence, Span};

use crate::analysis::Names;
use crate::uri;
use crate::workspace::{Cursor, Workspace, range};

pub(crate) fn definition(workspace: &Workspace, params: DefinitionParams) -> Option<Vec<Location>> {
    let Cursor { analysis, file, offset } =
        workspace.cursor(&params.text_document_position_params)?;
    let names = &analysis.names;
    let spans = match names.at(file, offset) {
        Some(word) => names.definitions(&word.name).iter().map(|it| it.span).collect(),
        None => {
            let line =
                names.sources.include_lines().iter().find(|it| it.0.touches(file, offset))?;
            vec![Span { file: line.1?, start: 0, end: 0 }]
        }
    };
    Some(spans.into_iter().map(|span| workspace.location(names, span)).collect())
}

/// The programs in which a name stands for the same thing as it does in `own`.
///
/// Two programs share a relation if they share a file that names it. A shipped file joins none, since
/// it is every program's.
pub(crate) fn sharing<'a>(
    workspace: &Workspace,
    all: &'a [Names],
    own: &'a Names,
    name: &'a Name,
) -> Vec<&'a Names> {
    let files = |names: &'a Names| {
        let paths = names.of(name).map(|it| &*names.paths[it.span.file]);
        BTreeSet::from_iter(paths.filter(|it| !it.starts_with(&workspace.shipped)))
    };
    let (mut found, mut shared, mut others) = (vec![own], files(own), Vec::from_iter(all));
    while !matches!(name, Name::Variable(..))
        && let Some(next) = others.iter().position(|it| !files(it).is_disjoint(&shared))
    {
        found.push(others.swap_remove(next));
        shared.extend(files(found[found.len() - 1]));
    }
    found
}

/// Each place where those programs have the name, once and in order.
pub(crate) fn places<'a>(
    programs: &[&'a Names],
    name: &'a Name,
) -> Vec<(&'a Names, &'a Occurrence)> {
    let all = programs.iter().flat_map(|&names| {
        names.of(name).map(move |it| ((&names.paths[it.span.file], it.span.start), (names, it)))
    });
    BTreeMap::from_iter(all).into_values().collect()
}

pub(crate) fn references(workspace: &Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let Cursor { analysis, file, offset } =
        workspace.cursor(&params.text_document_position_params)?;
    let (name, all) = (&analysis.names.at(file, offset)?.name, workspace.all_names());
    let places = places(&sharing(workspace, &all, &analysis.names, name), name).into_iter();
    let places = places.filter(|it| params.context.include_declaration || !it.1.is_definition);
    Some(places.map(|(names, it)| workspace.location(names, it.span)).collect())
}

pub(crate) fn highlights(
    workspace: &Workspace,
    params: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let Cursor { analysis, file, offset } =
        workspace.cursor(&params.text_document_position_params)?;
    let names = &analysis.names;
    let same = names.of(&names.at(file, offset)?.name).filter(|it| it.span.file == file);
    let highlight = |it: &Occurrence| {
        let kind = if it.is_definition {
            DocumentHighlightKind::Write
        } else {
            DocumentHighlightKind::Read
        };
        DocumentHighlight::new(range(&names.sources, it.span), Some(kind))
    };
    Some(same.map(highlight).collect())
}

pub(crate) fn document_symbols(
    workspace: &Workspace,
    params: DocumentSymbolParams,
) -> Option<Vec<SymbolInformation>> {
    symbols(workspace, &uri::path(&params.text_document.uri))
}

/// Those of the open files, and of the files that include them.
pub(crate) fn workspace_symbols(
    workspace: &Workspace,
    params: WorkspaceSymbolParams,
) -> Option<Vec<SymbolInformation>> {
    let (query, all) = (params.query.to_lowercase(), workspace.analyses.keys());
    let all = all.filter_map(|path| symbols(workspace, path)).flatten();
    Some(all.filter(|it| it.base_symbol_information.name.to_lowercase().contains(&query)).collect())
}

/// The relations and outputs that a file defines, each at its first definition there.
fn symbols(workspace: &Workspace, path: &Path) -> Option<Vec<SymbolInformation>> {
    let names = &workspace.analysis(path)?.names;
    let (file, mut seen) = (names.file(path)?, BTreeSet::new());
    let defined = BTreeSet::from_iter(
        names.occurrences.iter().filter(|it| it.is_definition).map(|it| &it.name),
    );
    let symbols = names.occurrences.iter().filter(|it| it.span.file == file).filter_map(|it| {
        let kind = match it.name {
            Name::Output(_) if it.is_definition => SymbolKind::Property,
            Name::Relation(..) if it.is_definition => SymbolKind::Function,
            Name::Relation(..) if !defined.contains(&it.name) => SymbolKind::Constant,
            _ => return None,
        };
        let base = BaseSymbolInformation::new(it.name.to_string(), kind, None, None);
        seen.insert(&it.name)
            .then(|| SymbolInformation::new(None, workspace.location(names, it.whole), base))
    });
    Some(symbols.collect())
}
