//! Draws lines between words: the links of two sentences, or the dependencies of one.

use super::canvas::{LABEL, LEVEL, LINE, escaped, picture, room};

/// The middle of each word of a row, and the width of them all.
fn row(words: &[String]) -> (Vec<f64>, f64) {
    let mut width = 0.0;
    let middles = words.iter().map(|word| {
        width += room(word);
        width - room(word) / 2.0
    });
    (middles.collect(), width)
}

fn texts(words: &[String], middles: &[f64], y: f64) -> impl Iterator<Item = String> {
    let text = move |(word, x): (&String, _)| {
        format!("<text x=\"{x:.1}\" y=\"{y}\">{}</text>\n", escaped(word))
    };
    words.iter().zip(middles).map(text)
}

/// Two rows of words, with a line for each link.
pub fn links(links: &[(usize, usize)], sentences: [&[String]; 2]) -> String {
    let [(above, first), (below, second)] = sentences.map(row);
    let (top, bottom) = (18.0, 18.0 + 1.5 * LEVEL);
    let words = texts(sentences[0], &above, top).chain(texts(sentences[1], &below, bottom));
    let ends = links.iter().filter_map(|&(i, j)| above.get(i).zip(below.get(j)));
    let lines = ends.map(|(from, to)| {
        format!("<path{LINE} d=\"M{from:.1} {}L{to:.1} {}\"/>\n", top + 6.0, bottom - 15.0)
    });
    picture(first.max(second), bottom + 10.0, words.chain(lines))
}

/// A row of words after their root, with an arrow to each from its head. Words count from 1.
pub(super) fn arcs(heads: &[(usize, usize)], words: &[String]) -> String {
    let words = [&["root".to_string()], words].concat();
    let words = Vec::from_iter(words.iter().map(|word| format!("{word:^5}")));
    let (middles, width) = row(&words);
    let rise = |&(word, head): &(usize, usize)| 10.0 + 20.0 * (word.abs_diff(head) as f64).sqrt();
    let foot = heads.iter().map(rise).fold(0.0, f64::max).round() + 4.0;
    let arrows = heads.iter().filter_map(|arc| {
        let (to, from) = middles.get(arc.0).zip(middles.get(arc.1))?;
        // An arrow leaves its head a little to one side, so that it does not hide the one that arrives.
        let (from, top) = (from + 6.0_f64.copysign(to - from), foot - rise(arc) * 4.0 / 3.0);
        Some(format!(
            "<path{LINE} d=\"M{from:.1} {foot}C{from:.1} {top:.1} {to:.1} {top:.1} {to:.1} {foot}\"/><path{LABEL} d=\"M{to:.1} {foot}m0 1l-4 -8h8z\"/>\n"
        ))
    });
    picture(width, foot + 26.0, arrows.chain(texts(&words, &middles, foot + 17.0)))
}
