//! The files that the editor has open, those on disk that include them, and the analysis of each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use gen_lsp_types::{Location, TextDocumentPositionParams, Uri};
use sorites_dsl::{Source, Sources, Span, read_utf8};
use walkdir::{DirEntry, WalkDir};

use crate::analysis::{Analysis, Names, shipped_name};
use crate::positions::{Lines, offset};
use crate::uri;

/// The search for rule files looks at no more than this in a folder, which may be a whole home.
const MOST_ENTRIES: usize = 20_000;

/// A file as the editor has it.
pub(crate) struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
}

/// A place in an open file.
pub(crate) struct Cursor<'a> {
    /// That of the file, or of a program that it is a part of.
    pub analysis: &'a Analysis,
    /// The index of the file there.
    pub file: usize,
    pub offset: usize,
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub open: BTreeMap<PathBuf, Document>,
    pub folders: Vec<PathBuf>,
    /// Where the shipped files are written, so that an editor can show them.
    pub shipped: PathBuf,
    /// Each rule file on disk that includes others, with those.
    includers: BTreeMap<PathBuf, Vec<PathBuf>>,
    /// For each open file, and each that includes one.
    pub analyses: BTreeMap<PathBuf, Analysis>,
    /// The files whose text is newer than the analyses.
    pub changed: BTreeSet<PathBuf>,
    /// Whether files may have changed on disk since they were last read.
    pub is_disk_stale: bool,
}

impl Workspace {
    /// The editor's text of a file, or else that on disk.
    pub fn read(&self, path: &Path) -> Result<String, String> {
        match self.open.get(path) {
            Some(document) => Ok(document.text.clone()),
            // An editor does not count a byte-order mark as a column.
            None => read_utf8(path).map(|text| text.trim_start_matches('\u{feff}').to_string()),
        }
    }

    fn source(&self, path: &Path) -> Option<Source> {
        Some(Source::new(path.display().to_string(), self.read(path).ok()?).at(path))
    }

    fn names(&self, path: &Path) -> Option<Names> {
        Some(Names::new(&self.source(path)?, &|it| self.read(it), &self.shipped))
    }

    /// Analyses again whatever has changed, and gives the files that had.
    pub fn refresh(&mut self) -> BTreeSet<PathBuf> {
        let is_disk_stale = std::mem::take(&mut self.is_disk_stale);
        if is_disk_stale {
            self.includers = self.find_includers();
        }
        let (changed, mut earlier) =
            (std::mem::take(&mut self.changed), std::mem::take(&mut self.analyses));
        let includers =
            self.includers.iter().filter(|it| it.1.iter().any(|it| self.open.contains_key(it)));
        let roots = BTreeSet::from_iter(self.open.keys().chain(includers.map(|it| it.0)));
        let analyses = roots.into_iter().filter_map(|root| {
            let analysis = match earlier.remove(root) {
                Some(it)
                    if !is_disk_stale && !it.names.paths.iter().any(|it| changed.contains(it)) =>
                {
                    it
                }
                stale => Analysis::new(
                    &self.source(root)?,
                    &|it| self.read(it),
                    &self.shipped,
                    stale.as_ref(),
                ),
            };
            Some((root.clone(), analysis))
        });
        self.analyses = analyses.collect();
        changed
    }

    /// Searches the workspace's folders, and just the folder of each open file.
    fn find_includers(&self) -> BTreeMap<PathBuf, Vec<PathBuf>> {
        let beside = BTreeSet::from_iter(self.open.keys().filter_map(|it| it.parent()));
        let walks = self.folders.iter().map(WalkDir::new);
        let walks = walks.chain(beside.into_iter().map(|it| WalkDir::new(it).max_depth(1)));
        let is_searched = |entry: &DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0
                || !name.starts_with('.') && name != "target" && name != "node_modules"
        };
        let entries =
            walks.flat_map(|it| it.into_iter().filter_entry(is_searched).take(MOST_ENTRIES));
        let files = entries.flatten().filter(|it| {
            it.file_type().is_file() && it.path().extension().is_some_and(|it| it == "rules")
        });
        let files = BTreeSet::from_iter(files.map(|it| uri::canonical(it.path())));
        let files =
            files.into_iter().filter(|it| self.read(it).is_ok_and(|it| it.contains("include")));
        files
            .filter_map(|file| Some((file.clone(), self.names(&file)?.paths.split_off(1))))
            .collect()
    }

    /// The names of every program that is open or includes other files.
    pub fn all_names(&self) -> Vec<Names> {
        let roots = BTreeSet::from_iter(self.open.keys().chain(self.includers.keys()));
        roots.into_iter().filter_map(|root| self.names(root)).collect()
    }

    /// The analysis that speaks for a file. A file with no goal is judged within one that includes it.
    pub fn analysis(&self, path: &Path) -> Option<&Analysis> {
        let own = self.analyses.get(path)?;
        let mut all = [own].into_iter().chain(self.analyses.values());
        all.find(|it| it.names.has_goal() && it.names.file(path).is_some()).or(Some(own))
    }

    pub fn cursor(&self, place: &TextDocumentPositionParams) -> Option<Cursor<'_>> {
        let path = uri::path(&place.text_document.uri);
        let analysis = self.analysis(&path)?;
        let file = analysis.names.file(&path)?;
        let offset = offset(analysis.names.sources.files()[file].text(), place.position);
        Some(Cursor { analysis, file, offset })
    }

    /// The address by which the editor knows a file.
    pub fn uri(&self, path: &Path) -> Uri {
        self.open.get(path).map_or_else(|| uri::of(path), |it| it.uri.clone())
    }

    pub fn location(&self, names: &Names, span: Span) -> Location {
        let (source, path) = (names.sources.of(span), &names.paths[span.file]);
        if shipped_name(source).is_some() {
            show_shipped(path, source.text());
        }
        Location::new(self.uri(path), range(&names.sources, span))
    }
}

pub(crate) fn range(sources: &Sources, span: Span) -> gen_lsp_types::Range {
    Lines::new(sources.of(span).text()).range(span.range())
}

/// Writes a shipped file where the editor will look for it. If that fails, the editor says that it is missing.
fn show_shipped(path: &Path, text: &str) {
    if !fs::read_to_string(path).is_ok_and(|found| found == text) {
        _ = path.parent().map(fs::create_dir_all);
        _ = fs::write(path, text);
    }
}
