//! The facts that come with one example. They are its last field, in the syntax of `.facts`.

use sorites_ir::{Program, RelationId};

use crate::core::error::{Error, Fault};
use crate::core::input::Listed;
use crate::core::model::{Draft, Format, Model};
use crate::formats::facts;

/// The facts of a field that starts on `line`, with the weights that their numbers stand for.
pub(super) fn read(text: &str, line: usize, program: &Program) -> Result<Model, Fault> {
    let declared = Vec::from_iter(program.example_facts.iter().map(|it| it.relation));
    of_relations(text, line, program, &declared, "`input facts` names")
}

/// The same for a field of arcs or spans.
pub(super) fn read_scores(
    text: &str,
    line: usize,
    program: &Program,
    relation: RelationId,
) -> Result<Listed, Fault> {
    let (model, name) = (
        of_relations(text, line, program, &[relation], "this field takes")?,
        &program.relation(relation).name,
    );
    let entries = model.facts_of(name, 2).map(|(fact, arguments)| {
        let [Some(from), Some(to)] = [0, 1].map(|at| arguments[at].as_integer()?.try_into().ok())
        else {
            let fact = model.terms.symbols().show_item(name, arguments);
            return Err(Fault::new(line, format!("the arguments of {fact} are not two positions")));
        };
        let weight = model.weights[fact.index()];
        Ok((from, to, model.provenance.log_weight(fact.index(), weight).unwrap_or(weight.ln())))
    });
    entries.collect::<Result<_, _>>().map(Listed::Only)
}

/// `which` leads up to the `declared` relations in a message.
fn of_relations(
    text: &str,
    line: usize,
    program: &Program,
    declared: &[RelationId],
    which: &str,
) -> Result<Model, Fault> {
    let (mut draft, fault) =
        (Draft::default(), |own: usize, cause| Fault::new(line + own - 1, cause));
    facts::read(text, &mut draft).map_err(|it| fault(it.line, it.cause))?;
    let model = draft.finish("", Format::Facts);
    let declared = declared.iter().map(|&it| program.relation(it));
    let declared = Vec::from_iter(declared.map(|it| (it.name.clone(), it.columns.len())));
    if let Some(stray) = model.signatures.iter().find(|it| !declared.contains(it)) {
        let show = |(name, arity): &(String, usize)| format!("`{name}/{arity}`");
        let names = Vec::from_iter(declared.iter().map(show)).join(", ");
        return Err(fault(
            1,
            format!("this has a fact of {}, and {which} only {names}", show(stray)),
        ));
    }
    model.under(program.aggregator).map(|it| it.into_owned()).map_err(|error| match error {
        Error::Malformed { line, cause, .. } => fault(line, cause),
        error => fault(1, error.to_string()),
    })
}
