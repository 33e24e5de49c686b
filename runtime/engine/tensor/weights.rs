//! The weights of a model's tables as floats, with the workspaces that have copies of them.

use std::sync::{Arc, Mutex, OnceLock};

use super::derivatives::Derivatives;
use super::model::Model;
use super::run::{Weights, Workspace};
use crate::core::semiring::{self, Semiring};
use crate::engine::ground::Ground;
use crate::engine::numeric::Arithmetic;
use crate::engine::weighting::Weighting;

pub(super) struct Encoded {
    pub weights: Weights,
    /// Those that no thread is using.
    pub workspaces: Mutex<Vec<Workspace>>,
}

/// Those of one weighting, in each arithmetic that has been asked for. A workspace keeps code, so each of the [`Derivatives`] has its own.
#[derive(Default)]
struct Encodings([[OnceLock<Option<Arc<Encoded>>>; 3]; 4]);

impl Encoded {
    /// `None` if no float stands for some weight.
    pub fn of<S: Semiring>(
        weighting: &Weighting<S>,
        (derivatives, arithmetic): (Derivatives, Arithmetic),
        model: &Model,
        ground: &Ground,
    ) -> Option<Arc<Encoded>> {
        let encodings = weighting.tables.get(|| Ok::<_, ()>(Encodings::default())).ok()?;
        let encode = || {
            let tables = model.tables.iter().map(|table| {
                let weight = |row| {
                    table
                        .factors(row)
                        .iter()
                        .fold(S::one(), |so_far, &it| so_far.times(&weighting.value(it)))
                };
                (0..table.rows).map(|row| arithmetic.encode(&weight(row))).collect()
            });
            let constants = ground.program.rules.iter().map(|rule| match rule.weight.is_zero() {
                true => Some(arithmetic.zero()),
                false => arithmetic.encode(&semiring::constant::<S>(rule.weight)),
            });
            let weights = Weights {
                arithmetic,
                tables: tables.collect::<Option<_>>()?,
                constants: constants.collect::<Option<_>>()?,
            };
            Some(Arc::new(Encoded { weights, workspaces: Mutex::default() }))
        };
        encodings.0[derivatives as usize][arithmetic as usize].get_or_init(encode).clone()
    }
}
