//! The relations and the built-in predicates that the calls of a program add to it.

use std::collections::BTreeSet;
use std::path::Path;

use sorites_dsl::{Diagnostic, Sources, Span};
use sorites_ir::{Atom, Builtin, Droppable, Pattern, Place, Relation, RelationId, Role, Sort, Var};

/// What the calls of a program come to.
pub(crate) struct Definitions<'a> {
    sources: &'a Sources,
    /// How many relations the program has besides.
    others: usize,
    /// The heads that are meant to be dropped where they would build a new term.
    pub(super) bounded: &'a BTreeSet<RelationId>,
    /// The relations that come after the others.
    pub relations: Vec<Relation>,
    pub builtins: Vec<(Builtin, Span)>,
    pub droppable: Vec<(Droppable, Span)>,
    pub errors: Vec<Diagnostic>,
}

impl<'a> Definitions<'a> {
    pub fn new(sources: &'a Sources, others: usize, bounded: &'a BTreeSet<RelationId>) -> Self {
        Definitions {
            sources,
            others,
            bounded,
            relations: vec![],
            builtins: vec![],
            droppable: vec![],
            errors: vec![],
        }
    }

    pub(super) fn atom(&mut self, name: String, role: Role, vars: &[Var]) -> Atom {
        let columns = vec![Sort::Term; vars.len()];
        self.relations.push(Relation { name, columns, role, boolean: role == Role::Demand });
        let relation = RelationId(self.others + self.relations.len() - 1);
        Atom { relation, arguments: vars.iter().copied().map(Pattern::Var).collect() }
    }

    pub(super) fn is_demand(&self, relation: RelationId) -> bool {
        relation.0 >= self.others
    }

    pub(super) fn place(&self, span: Span) -> Place {
        let source = self.sources.of(span);
        let text = sorites_dsl::excerpt(&source.text()[span.range()]);
        // Generated code holds this, and should be the same on every machine.
        let path = Path::new(source.name());
        let file = path.file_name().filter(|_| path.is_absolute()).unwrap_or(path.as_os_str());
        Place { file: file.to_string_lossy().into(), line: source.locate(span).0, text }
    }
}
