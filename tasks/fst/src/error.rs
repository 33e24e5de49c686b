//! Why an operation has no result.

use sorites_runtime::{Error, budget};

/// Why an operation has no result.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    /// A file is malformed, or an engine has failed.
    #[error(transparent)]
    Library(Error),
    /// The operation is for acceptors.
    #[error("an arc from state {0} has two different labels, and only acceptors are intersected")]
    Transducer(usize),
    /// The result does not fit the memory budget.
    #[error("the result would take more than the budget of {0} MiB; raise SORITES_MEMORY")]
    TooLarge(usize),
    /// With the states of a cycle, of which the last is the first again.
    #[error("the weight of the paths diverges around the states {}", arrows(.0))]
    Diverges(Vec<usize>),
    /// With a state that two paths reach, which read the same and write differently.
    #[error(
        "cannot determinize: the transducer has several outputs for one input, as the paths to state {0} show"
    )]
    NotFunctional(usize),
    /// With the number of states so far, and what keeps making more.
    #[error("the determinization does not end within {0} states: {1}")]
    Endless(usize, String),
    /// With the cause.
    #[error("cannot intersect: {0}")]
    Grammar(String),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        if let Error::TooLarge { .. } = error {
            Refusal::too_large()
        } else {
            Refusal::Library(error)
        }
    }
}

impl Refusal {
    pub(crate) fn too_large() -> Refusal {
        Refusal::TooLarge(budget::bytes() >> 20)
    }
}

fn arrows(states: &[usize]) -> String {
    const SHOWN: usize = 12;
    let shown = Vec::from_iter(states.iter().take(SHOWN).map(usize::to_string)).join(" -> ");
    if states.len() > SHOWN { shown + " -> ..." } else { shown }
}
