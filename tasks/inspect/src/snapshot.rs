//! Text for snapshot tests of your own rule files, with insta or any other tool.
//!
//! ```
//! # use sorites_inspect::snapshot;
//! # let from_rules = |name, text| sorites_compiler::check(&sorites_compiler::Source::new(name, text))
//! #     .map(|it| sorites_runtime::Algorithm::planned(it.program, sorites_compiler::plan));
//! # use sorites_runtime::Model;
//! let rules = "goal += word(_, _, _).";
//! assert!(snapshot::code(rules)?.contains("pub fn algorithm()"));
//! assert!(snapshot::plan(rules)?.contains("O(n)"));
//! let results = snapshot::results(&from_rules("tokens", rules)?, &Model::default(), "a b")?;
//! assert!(results.contains("derivations: 2"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The text is the same on every machine. That of [`code`] and [`plan`] changes as the compiler
//! improves, which is what a snapshot of them is there to show.

use sorites_compiler::{Checked, FACADE_RUNTIME, Report, Source, check, compile, explain};
use sorites_runtime::{Algorithm, Count, Error, Inside, Model, Parser};

fn checked(rules: &str) -> Result<Checked, Report> {
    check(&Source::new("rules", rules))
}

/// The Rust that the text of a rule file compiles to.
pub fn code(rules: &str) -> Result<String, Report> {
    Ok(compile(&checked(rules)?, FACADE_RUNTIME).to_source())
}

/// Its complexity, folds, order and storage, as `sorites explain` prints them.
pub fn plan(rules: &str) -> Result<String, Report> {
    Ok(explain(&checked(rules)?))
}

/// For each line of `inputs`, the number of its derivations, their total weight and the best one.
pub fn results(algorithm: &Algorithm, model: &Model, inputs: &str) -> Result<String, Error> {
    let (parser, mut lines) = (Parser::new(algorithm, model)?, Vec::new());
    for line in inputs.lines() {
        let input = parser.input(line)?;
        lines.push(line.to_string());
        let Some(best) = parser.best(&input)? else {
            lines.push(format!("  no parse: {}", parser.no_parse_reason(&input)));
            continue;
        };
        lines.push(format!("  derivations: {}", parser.value::<Count>(&input)?));
        lines.push(format!("  log weight of all: {:.6}", parser.value::<Inside>(&input)?.ln()));
        lines.push(format!("  log weight of the best: {:.6}", best.log_weight()));
        lines.extend(best.tree().map(|tree| format!("  tree: {tree}")));
        lines.extend(best.links().map(|links| format!("  links: {links:?}")));
        lines.extend(best.result().map(|result| format!("  result: {result}")));
        lines.extend(best.outputs().map(|outputs| format!("  outputs: {}", outputs.join(" "))));
    }
    Ok(lines.iter().flat_map(|line| [line, "\n"]).collect())
}
