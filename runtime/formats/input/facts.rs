//! The facts that come with one example. They are its last field, in the syntax of `.facts`.

use sorites_ir::Program;

use crate::core::error::{Error, Fault};
use crate::core::model::{Draft, Format, Model};
use crate::formats::facts;

/// The facts of a field that starts on `line`, with the weights that their numbers stand for.
pub(super) fn read(text: &str, line: usize, program: &Program) -> Result<Model, Fault> {
    let (mut draft, fault) =
        (Draft::default(), |own: usize, cause| Fault::new(line + own - 1, cause));
    facts::read(text, &mut draft).map_err(|it| fault(it.line, it.cause))?;
    let model = draft.finish("", Format::Facts);
    let declared = program.example_facts.iter().map(|it| program.relation(it.relation));
    let declared = Vec::from_iter(declared.map(|it| (it.name.clone(), it.columns.len())));
    if let Some(stray) = model.signatures.iter().find(|it| !declared.contains(it)) {
        let show = |(name, arity): &(String, usize)| format!("`{name}/{arity}`");
        let names = Vec::from_iter(declared.iter().map(show)).join(", ");
        return Err(fault(
            1,
            format!("this has a fact of {}, and `input facts` names only {names}", show(stray)),
        ));
    }
    model.under(program.aggregator).map(|it| it.into_owned()).map_err(|error| match error {
        Error::Malformed { line, cause, .. } => fault(line, cause),
        error => fault(1, error.to_string()),
    })
}
