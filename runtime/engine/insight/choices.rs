//! What the cost model chooses for an input.

use crate::core::input::Input;
use crate::engine::parser::Parser;

/// The engine that takes an input when only values or derivations are wanted, and how the tensor engine would run it.
/// It is `None` if that engine cannot.
pub fn choices(parser: &Parser, input: &Input) -> Option<String> {
    let loaded = parser.with_tensor_engine(input);
    let (text, is_chosen) = loaded.tensor(input)?.describe(&loaded.ground, input)?;
    Some(format!("  engine: {}\n{text}", if is_chosen { "tensor" } else { "bucket" }))
}
