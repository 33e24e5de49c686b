//! What the tests beside the passes share.

use sorites_dsl::Source;
use sorites_ir::Program;

use crate::check::check;

pub(crate) const CKY: &str = "
    phrase(X, I, J) += rule(X, [W]) * word(W, I, J).
    phrase(X, I, K) += rule(X, [Y, Z]) * phrase(Y, I, J) * phrase(Z, J, K).
    goal += start(S) * phrase(S, 0, N) * end(N).";

pub(crate) fn program(rules: &str) -> Program {
    check(&Source::new("rules", rules)).expect("the rules are good").program
}
