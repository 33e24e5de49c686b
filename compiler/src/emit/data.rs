//! Embeds data in generated code as JSON, which costs rustc nothing to compile.

use proc_macro2::Literal;
use serde::Serialize;
use serde_json::Value;

/// A raw string literal for a struct, with each element of its fields on a line of its own.
pub(super) fn literal(data: &impl Serialize) -> Literal {
    let Ok(Value::Object(fields)) = serde_json::to_value(data) else {
        unreachable!("the data is a struct")
    };
    let fields = fields.iter().map(|(name, value)| match value {
        Value::Array(elements) if !elements.is_empty() => {
            let elements: Vec<_> = elements.iter().map(Value::to_string).collect();
            format!("\"{name}\": [\n  {}\n]", elements.join(",\n  "))
        }
        _ => format!("\"{name}\": {value}"),
    });
    let json = format!("{{\n{}\n}}", fields.collect::<Vec<_>>().join(",\n"));

    // Escaping leaves nothing that could end the literal, or that rustc refuses in one.
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    let json = json.encode_utf16().map(escape).collect::<String>().replace("##", "#\\u0023");
    format!("r##\"{json}\"##").parse().expect("it is a raw string")
}
