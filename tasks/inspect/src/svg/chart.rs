//! Draws the items of a relation as a grid, in which a darker cell has a likelier item.

use super::canvas::{escaped, picture, room};
use crate::grid::{Grid, Head};

const ROW: f64 = 28.0;
const HEAD: f64 = 40.0;
/// A longer label is cut short. The cell's tooltip has all of it.
const MOST_CHARACTERS: usize = 12;

/// The grid, with its positions and words along the top and the left.
pub fn chart(grid: &Grid) -> String {
    let words = |head: &Head| abridged(&head.words);
    let margin = grid.rows.iter().map(|it| room(&words(it)) + 22.0).fold(1.0, f64::max);
    let mut widths = Vec::from_iter(grid.columns.iter().map(|it| room(&words(it)).max(40.0)));
    for (&(_, column), cell) in &grid.cells {
        widths[column] = widths[column].max(room(&abridged(&cell.label)));
    }
    let mut lefts = vec![margin];
    widths.iter().for_each(|width| lefts.push(lefts[lefts.len() - 1] + width));
    let (middle, top) =
        (|column: usize| lefts[column] + widths[column] / 2.0, |row| HEAD + row as f64 * ROW);

    let text = |x: f64, y: f64, style: &str, text: &str| {
        format!("<text{style} x=\"{x:.1}\" y=\"{y}\">{}</text>", escaped(text))
    };
    let number = |x, y, head: &Head| {
        text(x, y, r##" fill="#64748b" font-size="11""##, &head.position.to_string())
    };
    let columns = grid.columns.iter().enumerate().map(|(at, head)| {
        number(middle(at), 14.0, head) + &text(middle(at), 32.0, "", &words(head)) + "\n"
    });
    let rows = grid.rows.iter().enumerate().map(|(at, head)| {
        let y = top(at) + 19.0;
        number(11.0, y, head)
            + &text(margin - 7.0, y, r#" style="text-anchor: end""#, &words(head))
            + "\n"
    });
    let cells = grid.cells.iter().map(|(&(row, column), cell)| {
        let (x, y, width, opacity) = (lefts[column], top(row), widths[column], 0.1 + 0.8 * cell.shade);
        let tooltip = Vec::from_iter(cell.items.iter().map(|it| escaped(it))).join("&#10;");
        format!(
            "<g><title>{tooltip}</title><rect x=\"{x:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{ROW}\" fill=\"#f59e0b\" fill-opacity=\"{opacity:.2}\" stroke=\"#fff\" stroke-width=\"2\"/>{}</g>\n",
            text(middle(column), y + 19.0, "", &abridged(&cell.label))
        )
    });
    let (width, height) = (lefts[widths.len()], top(grid.rows.len().max(1)));
    let ground = format!(
        "<rect x=\"{margin:.1}\" y=\"{HEAD}\" width=\"{:.1}\" height=\"{}\" fill=\"#f1f5f9\"/>\n",
        width - margin,
        height - HEAD
    );
    picture(width + 2.0, height + 2.0, [ground].into_iter().chain(columns).chain(rows).chain(cells))
}

fn abridged(text: &str) -> String {
    match text.chars().count() > MOST_CHARACTERS {
        true => text.chars().take(MOST_CHARACTERS - 1).chain(['…']).collect(),
        false => text.to_string(),
    }
}
