//! Training: expectation maximisation, fitting to gold outputs, and language models.

pub(crate) mod corpus;
pub(crate) mod em;
mod fingerprint;
pub(crate) mod fit;
mod flows;
mod init;
mod kneser_ney;
pub(crate) mod progress;
