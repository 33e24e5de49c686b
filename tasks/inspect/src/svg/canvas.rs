//! What all pictures share: their frame, their colours and the size of their text.

/// In pixels, for a monospaced font of 14.
const CHARACTER: f64 = 8.5;
const GAP: f64 = 14.0;
pub(super) const LEVEL: f64 = 46.0;
pub(super) const LABEL: &str = r##" fill="#1d4ed8" font-weight="bold""##;
pub(super) const LINE: &str = r##" fill="none" stroke="#8892a4""##;

pub(super) fn picture(width: f64, height: f64, shapes: impl Iterator<Item = String>) -> String {
    let style = "font: 14px monospace; text-anchor: middle; background: #fff";
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\" width=\"{width:.0}\" height=\"{height:.0}\" viewBox=\"0 0 {width:.0} {height:.0}\" style=\"{style}\">\n{}</svg>\n",
        String::from_iter(shapes)
    )
}

/// The width of a text with its margins.
pub(super) fn room(text: &str) -> f64 {
    // The scripts of East Asia, which start about here, are twice as wide.
    let cells: usize = text.chars().map(|c| if c < '\u{2e80}' { 1 } else { 2 }).sum();
    cells as f64 * CHARACTER + GAP
}

/// Text that is safe in an element and in a quoted attribute.
pub(crate) fn escaped(text: &str) -> String {
    let text = crate::terminal::printable(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
