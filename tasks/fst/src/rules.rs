//! Runs a rule file that reads only facts.

use sorites_runtime::{Error, Inside, Model, Parser, Viterbi};

use crate::automaton::Semiring;

/// Its one input is the empty line.
pub(crate) fn parser(file: &str, rules: &str, facts: &str) -> Result<Parser, Error> {
    let model = if facts.is_empty() { Model::default() } else { Model::from_text(file, facts)? };
    Parser::new(&sorites_grammars::interpreted(file, rules), &model)
}

/// The log weight of each item of a relation. The goal must depend on them all, so that it names any cycle that diverges.
pub(crate) fn log_weights(
    parser: &Parser,
    relation: &str,
    semiring: Semiring,
) -> Result<Vec<(String, f64)>, Error> {
    fn find<S: sorites_runtime::Semiring>(
        parser: &Parser,
        relation: &str,
        ln: fn(S) -> f64,
    ) -> Result<Vec<(String, f64)>, Error> {
        let input = parser.input("")?;
        let found =
            Vec::from_iter(parser.values(&input, relation)?.into_iter().map(|it| (it.0, ln(it.1))));
        if found.iter().any(|it| !it.1.is_finite()) {
            parser.value::<S>(&input)?;
        }
        Ok(found)
    }
    match semiring {
        Semiring::Tropical => find(parser, relation, Viterbi::ln),
        Semiring::Log => find(parser, relation, Inside::ln),
    }
}
