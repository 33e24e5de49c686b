//! A rule file as a differentiable function of arrays, for use within a neural network.
//!
//! A [`Batch`] names an array for each relation that comes with an example, and for any parameters. Index `k` along an axis is the
//! position `k`, or else the integer `k`. A [`Layer`] gives each example its log partition function, and the derivatives of that.
//!
//! ```
//! # use sorites_compiler::{Source, check, plan};
//! # use sorites_layer::{Batch, Layer};
//! # use sorites_runtime::{Algorithm, Model};
//! let rules = "input length(end). input facts(emit/2).
//!     path(0) += 1.  path(I + 1) += path(I) * emit(I, _).  goal += path(N) * end(N).";
//! # let algorithm = Algorithm::planned(check(&Source::new("tags", rules))?.program, plan);
//! let layer = Layer::new(&algorithm, &Model::default())?;
//!
//! // Two examples, of two positions and of one, with two tags at each.
//! let emit = [0.0_f64, 0.0, 0.0, 0.0, 0.0, f64::NEG_INFINITY, f64::NAN, f64::NAN];
//! let batch = Batch::new().scores("emit", &[2, 2, 2], &emit).integers("end", &[2], &[2, 1]);
//! assert_eq!(layer.value(&batch)?, [4_f64.ln(), 0.0]);
//! assert_eq!(layer.marginals(&batch)?.1["emit"], [0.5, 0.5, 0.5, 0.5, 1.0, 0.0, 0.0, 0.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The examples run in parallel on rayon's threads, and no result depends on how many those are.

mod batch;
mod examples;
mod keywords;
mod layer;

pub use batch::{Arrays, Batch, Float, Scored};
pub use layer::Layer;
