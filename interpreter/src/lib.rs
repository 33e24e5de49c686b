//! Runs a rule file at once, with no Rust toolchain.
//!
//! The interpreter takes the rules as their author wrote them. For each input an agenda derives
//! every item and records every edge, and a semiring is evaluated over that mul/add graph. No pass
//! of the compiler after the checks has a part in it, which makes it the oracle for all of them.
//!
//! The agenda engine needs no toolchain either, since its joins can be run from their plan.
//!
//! This crate is a part of `sorites`, which re-exports its stable interface.

mod joins;

use joins::InterpretedJoins;
use sorites_compiler::{Checked, Report, Source, agenda_parser, check};
use sorites_ir::Program;
use sorites_runtime::engine::{Deduce, Derived, Ground, Stage, agenda};
use sorites_runtime::{Algorithm, Error, Input};

/// The algorithm that the text of a rule file describes. Messages call the text `name`.
///
/// It runs on the interpreter, which suits short inputs and rules that are still changing.
/// [`Algorithm::with_engine`] moves it to the agenda engine, which is far faster.
pub fn interpret(name: &str, rules: &str) -> Result<Algorithm, Report> {
    check(&Source::new(name, rules)).map(interpret_checked)
}

/// The same for rules that have been checked already.
pub fn interpret_checked(checked: Checked) -> Algorithm {
    let agenda = |program: &Program| {
        let (plan, joins) = agenda_parser(program);
        let joins =
            InterpretedJoins { joins, steps: plan.steps.clone(), sentences: program.tapes.len() };
        agenda::Parser { plan, joins: Box::new(joins) }
    };
    Algorithm::interpreted(
        checked.program,
        |ground| Box::new(Interpreter(ground.chart_stage())),
        agenda,
    )
}

struct Interpreter(Stage);

impl Deduce for Interpreter {
    fn deduce(&self, ground: &Ground, input: &Input) -> Result<Derived, Error> {
        ground.run(&self.0, input)
    }
}
