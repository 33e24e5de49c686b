//! Training: expectation maximisation, and fitting to gold outputs.

pub(crate) mod corpus;
pub(crate) mod em;
mod fingerprint;
pub(crate) mod fit;
mod flows;
mod init;
pub(crate) mod progress;
