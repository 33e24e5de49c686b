//! The diagnostics of one rule file, kept with the text that they point into.

use std::fmt;

use sorites_dsl::{Diagnostic, Sources};

/// What the compiler has to say about a rule file. It displays as rustc's messages do.
#[derive(Clone)]
pub struct Report {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
}

impl Report {
    pub(crate) fn new(sources: Sources, mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        diagnostics.dedup();
        Report { sources, diagnostics }
    }

    /// The rule file, and those that it includes.
    #[doc(hidden)]
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// The diagnostics, in the order of the files.
    #[doc(hidden)]
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let shown =
            self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false));
        f.write_str(&shown.collect::<Vec<_>>().join("\n\n"))
    }
}

/// The same as `Display`, since `unwrap` and `main` show an error this way.
impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl std::error::Error for Report {}
