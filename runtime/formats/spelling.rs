//! What the readers of all formats share: decoding, and the spelling of a weight.

use std::borrow::Cow;
use std::f64::consts::LN_10;

use sorites_ir::MAX_LOGARITHM;

use crate::core::error::Fault;
use crate::formats::text::NAME_THE_ENCODING;

/// The text of a file, with plain line feeds. A byte that is not UTF-8 becomes U+FFFD, which a
/// comment may hold and [`symbol`] refuses.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    if bytes.contains(&0) {
        let at = bytes.iter().position(|&byte| byte == 0).unwrap_or(0);
        let line = 1 + bytes[..at].iter().filter(|&&byte| byte == b'\n').count();
        return Err(Fault::new(line, "this is not text: it holds a zero byte"));
    }
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let text = str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed);
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n").into()
    } else {
        text
    })
}

/// Passes the name of a symbol or a word unless decoding damaged it.
pub(crate) fn symbol(text: &str) -> Result<&str, String> {
    match !text.is_ascii() && text.contains(char::REPLACEMENT_CHARACTER) {
        true => Err(format!("`{text}` is not valid UTF-8; {NAME_THE_ENCODING}")),
        false => Ok(text),
    }
}

pub(crate) fn weight(text: &str) -> Result<f64, String> {
    let has_digits =
        || text.split(['e', 'E']).next().is_some_and(|m| m.contains(|c| ('1'..='9').contains(&c)));
    match text.parse::<f64>() {
        Ok(weight) if weight < 0.0 => {
            Err(format!("the weight {text} is negative; give the probability, not its logarithm"))
        }
        Ok(weight) if !weight.is_finite() => Err(format!("the weight {text} is not finite")),
        Ok(weight) if weight == 0.0 && has_digits() => {
            Err(format!("the weight {text} is too small for a 64-bit float"))
        }
        Ok(weight) => Ok(weight.abs()),
        Err(_) if text.replace(',', ".").parse::<f64>().is_ok() => {
            Err(format!("the weight {text} has a decimal comma; write a point"))
        }
        Err(_) => Err(format!("expected a weight, found {}", found(text))),
    }
}

/// The same for a number that may be a score or a cost, and so negative.
pub(crate) fn signed(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        Ok(number) if number != 0.0 && number.is_finite() => Ok(number),
        Ok(f64::NEG_INFINITY) => Err(format!("the weight {text} is not finite")),
        _ => weight(text),
    }
}

/// The lines that are not blank, each as its fields and with its number.
pub(crate) fn fields(text: &str) -> impl Iterator<Item = (Vec<&str>, usize)> {
    let lines = text.lines().map(|line| line.split_ascii_whitespace().collect::<Vec<_>>());
    lines.zip(1..).filter(|(fields, _)| !fields.is_empty())
}

/// The start of `rest`, to quote in a message.
pub(crate) fn found(rest: &str) -> String {
    match rest.split_whitespace().next() {
        Some(word) => format!("`{}`", word.chars().take(30).collect::<String>()),
        None => "nothing".to_string(),
    }
}

/// The logarithm of a weight that is written with a power of ten, if a float cannot hold it.
pub(crate) fn beyond_range(text: &str) -> Option<f64> {
    let float = text.parse::<f64>().ok().filter(|it| !it.is_normal())?;
    let (digits, power) = text.split_once(['e', 'E'])?;
    let log_weight =
        digits.parse::<f64>().ok()?.ln() + f64::from(power.parse::<i32>().ok()?) * LN_10;
    // The very least floats have few digits, and those are all that they are written with.
    (log_weight.abs() <= MAX_LOGARITHM && format!("{float:?}") != text).then_some(log_weight)
}

/// Spells a weight for [`beyond_range`].
pub(crate) fn with_power_of_ten(log_weight: f64) -> String {
    let power = (log_weight / LN_10).floor();
    format!("{:.17}e{power}", (log_weight - power * LN_10).exp())
}
