//! What is known of one rule file, together with the files that it includes.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use sorites_compiler::{Checked, Complexity, Report, check_reading, complexity};
use sorites_dsl::{Name, Occurrence, Read, Source, Sources, load, occurrences};
use sorites_ir::Relation;
use sorites_rules::{ALGORITHMS, COMMON};

use crate::uri::canonical;

/// The names in the statements that can be read. Finding them takes no checking.
pub(crate) struct Names {
    pub sources: Sources,
    /// The path of each of those. A shipped file has the path at which it is shown.
    pub paths: Vec<PathBuf>,
    pub occurrences: Vec<Occurrence>,
    /// Whether every statement could be read.
    pub is_whole: bool,
}

/// The name under which a file ships, if it does.
pub(crate) fn shipped_name(source: &Source) -> Option<&'static str> {
    let name = source.name().strip_prefix('<')?.strip_suffix('>')?;
    ALGORITHMS.iter().chain(COMMON).map(|file| file.0).find(|&it| it == name)
}

impl Names {
    pub fn new(root: &Source, read: Read, shipped: &Path) -> Names {
        let loaded = load(root, read);
        let paths = loaded.sources.files().iter().map(|source| match shipped_name(source) {
            Some(name) => shipped.join(format!("{name}.rules")),
            None => canonical(source.path()),
        });
        Names {
            paths: paths.collect(),
            occurrences: occurrences(&loaded.statements, &loaded.sources),
            is_whole: loaded.errors.is_empty(),
            sources: loaded.sources,
        }
    }

    /// The index of a file among the sources.
    pub fn file(&self, path: &Path) -> Option<usize> {
        self.paths.iter().position(|it| it == path)
    }

    /// The name that a cursor touches.
    pub fn at(&self, file: usize, offset: usize) -> Option<&Occurrence> {
        self.occurrences.iter().rfind(|it| it.span.touches(file, offset))
    }

    pub fn of<'a>(&'a self, name: &'a Name) -> impl Iterator<Item = &'a Occurrence> {
        self.occurrences.iter().filter(move |it| it.name == *name)
    }

    /// Where a name is defined. A parameter or a variable counts as defined where it is first written.
    pub fn definitions<'a>(&'a self, name: &'a Name) -> Vec<&'a Occurrence> {
        let found = Vec::from_iter(self.of(name).filter(|it| it.is_definition));
        if found.is_empty() { self.of(name).take(1).collect() } else { found }
    }

    /// Whether there are rules for `goal`. A file without them is only a part of those that include it.
    pub fn has_goal(&self) -> bool {
        self.of(&Name::Relation("goal".into(), 0)).any(|it| it.is_definition)
    }
}

/// The names, and the compiler's verdict.
pub(crate) struct Analysis {
    pub names: Names,
    pub checked: Result<Checked, Report>,
    /// The relations as of the last text that had no errors, so that a half-typed rule hides none.
    pub relations: Vec<Relation>,
    complexity: OnceCell<Complexity>,
}

impl Analysis {
    pub fn new(root: &Source, read: Read, shipped: &Path, earlier: Option<&Analysis>) -> Analysis {
        let checked = check_reading(root, read);
        let relations = match &checked {
            Ok(checked) => checked.program.relations.to_vec(),
            Err(_) => earlier.map(|it| it.relations.clone()).unwrap_or_default(),
        };
        let names = Names::new(root, read, shipped);
        Analysis { names, checked, relations, complexity: OnceCell::new() }
    }

    pub fn report(&self) -> &Report {
        self.checked.as_ref().map_or_else(|errors| errors, |it| &it.warnings)
    }

    /// This runs every pass, so it waits until it is asked for.
    pub fn complexity(&self) -> Option<(&Checked, &Complexity)> {
        let checked = self.checked.as_ref().ok()?;
        Some((checked, self.complexity.get_or_init(|| complexity(checked))))
    }

    pub fn relation(&self, name: &Name) -> Option<&Relation> {
        let Name::Relation(name, arity) = name else { return None };
        self.relations.iter().find(|it| it.name == *name && it.columns.len() == *arity)
    }
}
