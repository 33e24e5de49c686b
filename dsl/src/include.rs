//! Reads a rule file together with the files that it includes.
//!
//! The statements of an included file take the place of the `include` line. A file that is included
//! again is passed over, so two files can both include a third.

use std::fs::File;
use std::io::Read as _;
use std::path::{Path, PathBuf};

use sorites_rules::{ALGORITHMS, COMMON};

use crate::ast::{Included, Statement};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::parse::parse_file;
use crate::source::{Source, Sources, Span};

/// Gives the text of a file, or says why it cannot.
pub type Read<'a> = &'a dyn Fn(&Path) -> Result<String, String>;

/// Reading this much of a file is enough to tell that it is too large for a rule file.
pub const MOST_READ: u64 = 1 << 20;

/// Reads a file as UTF-8. Any other byte becomes U+FFFD, which only a comment may hold.
pub fn read_utf8(path: &Path) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MOST_READ).read_to_end(&mut bytes))
        .map_err(|cause| format!("cannot read {}: {cause}", path.display()))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// A rule file and all that it includes.
#[derive(Debug)]
pub struct Loaded {
    /// The files.
    pub sources: Sources,
    /// The statements that could be read. None is an `include` line.
    pub statements: Vec<Statement>,
    /// An error for each that could not.
    pub errors: Vec<Diagnostic>,
}

/// Parses a rule file and all that it includes.
pub fn load(root: &Source, read: Read) -> Loaded {
    let loaded = Loaded { sources: root.clone().into(), statements: vec![], errors: vec![] };
    let mut loader = Loader { read, loaded, origins: vec![None], open: Vec::new() };
    loader.add_statements(0);
    let Loaded { statements, errors, .. } = &mut loader.loaded;
    errors.extend(limits::of_program(statements));
    loader.loaded
}

/// What tells one file from another, however each is named.
#[derive(Clone, PartialEq)]
enum Origin {
    File(PathBuf),
    Shipped(&'static str),
}

struct Loader<'a> {
    read: Read<'a>,
    loaded: Loaded,
    /// For each file. The root may be text that comes from no file.
    origins: Vec<Option<Origin>>,
    /// The files that are being read, each of which includes the next.
    open: Vec<usize>,
}

impl Loader<'_> {
    fn add_statements(&mut self, file: usize) {
        let (statements, errors) = parse_file(&self.loaded.sources.files[file], file);
        self.loaded.errors.extend(errors);
        self.open.push(file);
        for statement in statements {
            match statement {
                Statement::Include(included, line) => {
                    let outcome = self.include(&included, line);
                    self.loaded.errors.extend(outcome.err());
                }
                statement => self.loaded.statements.push(statement),
            }
        }
        self.open.pop();
    }

    fn include(&mut self, included: &Included, line: Span) -> Result<(), Diagnostic> {
        let (source, origin) = match included {
            Included::File(path) => self.file(path, line)?,
            Included::Shipped(name) => shipped(name, line)?,
        };
        let known = self.find(&source, &origin);
        if let Some(start) = self.open.iter().position(|&file| Some(file) == known) {
            return Err(self.circle(start, line));
        }
        let sources = &mut self.loaded.sources;
        if known.is_some() {
            sources.includes.push((line, None));
            return Ok(());
        }
        limits::of_inclusion(&sources.files, &source, line)?;
        let file = sources.files.len();
        sources.files.push(source);
        sources.includes.push((line, Some(file)));
        self.origins.push(Some(origin));
        self.add_statements(file);
        Ok(())
    }

    fn file(&mut self, written: &str, line: Span) -> Result<(Source, Origin), Diagnostic> {
        let including = self.loaded.sources.of(line).path();
        let path = including.parent().unwrap_or(Path::new("")).join(written);
        self.loaded.sources.paths.push(path.clone());
        let error = |cause: String| {
            Diagnostic::error(line, cause)
                .help("the path starts at the folder of the file that has this line")
        };
        let canonical = path
            .canonicalize()
            .map_err(|cause| error(format!("cannot read {}: {cause}", path.display())))?;
        // Reading a pipe or a terminal could wait for ever.
        if !canonical.is_file() {
            return Err(error(format!("{} is not a regular file", path.display())));
        }
        let text = (self.read)(&canonical).map_err(error)?;
        Ok((Source::new(path.display().to_string(), text).at(path), Origin::File(canonical)))
    }

    /// The index of a file that has been read before.
    fn find(&self, source: &Source, origin: &Origin) -> Option<usize> {
        let root = self.loaded.sources.root();
        let is_root = root.text() == source.text()
            && root.path().canonicalize().is_ok_and(|path| *origin == Origin::File(path));
        if is_root {
            Some(0)
        } else {
            self.origins.iter().position(|it| it.as_ref() == Some(origin))
        }
    }

    /// The error for a line that names the open file at `start`.
    fn circle(&self, start: usize, line: Span) -> Diagnostic {
        let files = self.open[start..].iter().chain([&self.open[start]]);
        let names = Vec::from_iter(files.map(|&file| self.loaded.sources.files[file].name()));
        let message = format!("{} includes {}", names[0], names[1..].join(", which includes "));
        Diagnostic::error(line, message)
            .label(line, "this closes the circle")
            .help("remove this line; a rule can use the relations of every file without it")
    }
}

fn shipped(name: &str, line: Span) -> Result<(Source, Origin), Diagnostic> {
    let all = || ALGORITHMS.iter().chain(COMMON);
    let &(name, text) = all().find(|file| file.0 == name).ok_or_else(|| {
        let names = Vec::from_iter(all().map(|file| file.0)).join(", ");
        Diagnostic::error(line, format!("no rule file ships as `{name}`")).help(format!(
            "a file of your own goes in double quotes, as in `include \"{name}.rules\".`; the shipped ones are {names}"
        ))
    })?;
    Ok((Source::new(format!("<{name}>"), text), Origin::Shipped(name)))
}
