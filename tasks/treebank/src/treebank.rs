//! The trees of some files, in memory or one after another.

use std::sync::Arc;

use sorites_runtime::trees::{Entry, Found, Trees};
use sorites_runtime::{Error, TextFile, Tree, Warning};

/// What was found, with the name of its file.
pub(crate) type Located = (Arc<str>, Entry);

/// Trees in Penn brackets.
#[derive(Clone, Debug)]
pub struct Treebank {
    pub(crate) name: String,
    entries: Vec<Located>,
    warnings: Vec<Warning>,
}

impl Treebank {
    /// Reads the trees of a file, or of all the files in a folder. A tree may take one line or several.
    /// Function tags and empty elements are dropped.
    ///
    /// The output of `sorites parse` will do as well, in plain text or JSON.
    pub fn read(file: impl Into<TextFile>) -> Result<Treebank, Error> {
        let file = file.into();
        Treebank::of(file.name(), Stream::open(std::slice::from_ref(&file))?)
    }

    /// The same as [`Treebank::read`] for text at hand. Messages call it `name`.
    pub fn from_text(name: &str, text: &str) -> Result<Treebank, Error> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let trees = Trees::new(name, Box::new(std::io::Cursor::new(text)));
        Treebank::of(
            name.into(),
            Stream { current: Some((name.into(), trees)), ..Stream::open(&[])? },
        )
    }

    fn of(name: String, mut stream: Stream) -> Result<Treebank, Error> {
        let entries = stream.by_ref().collect::<Result<_, _>>()?;
        Ok(Treebank { name, entries, warnings: stream.warnings })
    }

    /// The trees in order, with `None` for a sentence that a parser gave none.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = Option<&Tree>> {
        let trees = self.entries.iter().filter_map(|(_, entry)| match &entry.found {
            Found::Tree(tree) => Some(Some(tree)),
            Found::Failure => Some(None),
            Found::Blank => None,
        });
        Vec::from_iter(trees).into_iter()
    }

    /// Tells of nodes that have no children, where a word may have been lost.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = Result<Located, Error>> {
        self.entries.iter().cloned().map(Ok)
    }
}

/// All the files that some files and folders stand for.
pub(crate) fn files(named: &[TextFile]) -> Result<Vec<TextFile>, Error> {
    Ok(named.iter().map(TextFile::files).collect::<Result<Vec<_>, _>>()?.concat())
}

/// What messages call some files.
pub(crate) fn name(files: &[TextFile]) -> String {
    Vec::from_iter(files.iter().map(TextFile::name)).join(", ")
}

/// Reads files one after another, and holds one tree at a time.
pub(crate) struct Stream {
    current: Option<(Arc<str>, Trees<'static>)>,
    later: std::vec::IntoIter<TextFile>,
    /// Those of the files that have ended.
    pub warnings: Vec<Warning>,
}

impl Stream {
    pub fn open(named: &[TextFile]) -> Result<Stream, Error> {
        Ok(Stream { current: None, later: files(named)?.into_iter(), warnings: Vec::new() })
    }
}

impl Iterator for Stream {
    type Item = Result<Located, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((name, trees)) = &mut self.current
                && let Some(entry) = trees.next()
            {
                return Some(entry.map(|entry| (name.clone(), entry)));
            }
            self.warnings.extend(self.current.take().and_then(|(_, trees)| trees.warning()));
            let file = self.later.next()?;
            match file.open() {
                Ok(text) => {
                    self.current = Some((file.name().into(), Trees::new(&file.name(), text)))
                }
                Err(error) => return Some(Err(error)),
            }
        }
    }
}
