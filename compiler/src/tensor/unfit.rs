//! Why the tensor engine cannot run a program.

use sorites_ir::Program;

/// Each index is that of one of the program's rules.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Unfit {
    /// The chart is sparse or too large for arrays, as the choice of engine says.
    NotForArrays,
    TooManyVariables(usize),
    HiddenVariable(usize),
    /// Nothing but the positions or the comparisons limits one of its labels.
    UnlimitedLabel(usize),
    ArithmeticOnWords(usize),
    /// The named relation is in a looping bucket that is not linear, or that has conditions.
    Cycle(String),
}

impl Unfit {
    pub fn reason(&self, program: &Program) -> String {
        let rule = |rule: &usize| {
            format!("a rule for `{}`", program.relation(program.rules[*rule].head.relation).name)
        };
        match self {
            Unfit::NotForArrays => "the chart is not one of arrays".into(),
            Unfit::TooManyVariables(own) => format!("{} has too many variables", rule(own)),
            Unfit::HiddenVariable(own) => {
                format!("{} has a condition that the model alone does not settle", rule(own))
            }
            Unfit::UnlimitedLabel(own) => {
                format!("{} has a label that neither the model nor a word gives", rule(own))
            }
            Unfit::ArithmeticOnWords(own) => format!("{} orders words, or adds to them", rule(own)),
            Unfit::Cycle(name) => format!(
                "`{name}` depends on itself within a bucket, through two premises or a condition"
            ),
        }
    }
}
