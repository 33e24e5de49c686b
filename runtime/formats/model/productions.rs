//! Adds the productions of a grammar file to a model.

use crate::core::error::{Error, Fault};
use crate::core::model::{Draft, Entry, Format, Model, Production, RULE, START, Symbol};
use crate::core::term::{Shape, Term};
use crate::formats::spelling::symbol;

impl Draft {
    pub(crate) fn add_production<'s>(
        &mut self,
        parent: &str,
        body: impl IntoIterator<Item = Symbol<'s>>,
        entry: Entry,
    ) -> Result<(), Fault> {
        let arguments = self.production(parent, body, entry.line)?;
        self.add(RULE, &arguments, entry)
    }

    /// The arguments of a production's fact.
    pub(crate) fn production<'s>(
        &mut self,
        parent: &str,
        body: impl IntoIterator<Item = Symbol<'s>>,
        line: usize,
    ) -> Result<[Term; 2], Fault> {
        let parent = self.intern(Symbol::Nonterminal(parent), line)?;
        let mut terms = std::mem::take(&mut self.scratch);
        terms.clear();
        for each in body {
            terms.push(self.intern(each, line)?);
        }
        let body = self.terms.list(&terms, None);
        self.scratch = terms;
        Ok([parent, body])
    }

    /// Gives a grammar its start symbol, unless an earlier file has.
    pub(crate) fn add_start(&mut self, start: &str, line: usize) -> Result<(), Fault> {
        if self.has(START, 1) {
            return Ok(());
        }
        let start = self.intern(Symbol::Nonterminal(start), line)?;
        self.add(START, &[start], Entry { weight: None, line })
    }

    fn intern(&mut self, each: Symbol, line: usize) -> Result<Term, Fault> {
        symbol(each.text()).map_err(|cause| Fault::new(line, cause))?;
        Ok(self.terms.intern(match each {
            Symbol::Nonterminal(name) => Shape::Atom(name),
            Symbol::Word(word) => Shape::String(word),
        }))
    }
}

impl Model {
    /// A grammar with this start symbol and these productions. Messages call it `name`.
    #[doc(hidden)]
    pub fn from_productions<'a>(
        name: &str,
        start: &str,
        productions: impl Iterator<Item = Production<'a>>,
    ) -> Result<Model, Error> {
        let (mut draft, in_file) = (Draft::default(), |fault: Fault| fault.in_file(name));
        draft.add_start(start, 1).map_err(in_file)?;
        for Production { parent, body, weight, .. } in productions {
            draft
                .add_production(parent, body, Entry { weight: Some(weight), line: 1 })
                .map_err(in_file)?;
        }
        Ok(draft.finish(name, Format::default()))
    }
}
