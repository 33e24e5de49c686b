//! One page for an input, with no script and no other file.

use crate::grid::{Cell, Grid, Head, chart_patterns};
use crate::outcome::{Failure, Outcome};
use crate::svg::{self, canvas::escaped};

/// A browser cannot lay out a table of many more cells.
const MOST_CELLS: usize = 100_000;

/// The tree or the links of the best derivation, and the chart shaded by posterior.
pub fn html(outcome: &Outcome) -> String {
    let sentences = Vec::from_iter(outcome.words.iter().map(|words| words.join(" ")));
    let (title, chart) = (escaped(&sentences.join(" ||| ")), &outcome.chart);
    let mut body = String::new();
    match &outcome.best {
        Err(failure) => body += &progress(failure),
        Ok(best) => {
            let (own, total) = (best.log_weight(), chart.log_weight());
            body += &format!(
                "<p>The best derivation has the log weight {own:.6}, of {total:.6} in all.</p>\n"
            );
            body.extend(best.tree().map(|tree| section("Tree", &svg::tree(tree))));
            body.extend(
                best.links().map(|it| section("Links", &links(it, outcome.linked_words()))),
            );
            body.extend(best.result().map(|it| section("Result", &escaped(it))));
            body.extend(best.outputs().map(|it| section("Outputs", &escaped(&it.join(" ")))));
        }
    }
    body += "<p>In the charts, a darker cell has an item with a greater posterior. Point at a cell for its items.</p>\n";
    for grid in chart_patterns(chart).filter_map(|pattern| Grid::new(chart, &pattern)) {
        body += &section(&format!("Chart of <code>{}</code>", escaped(&grid.name)), &shaded(&grid));
    }
    let style = include_str!("page.css");
    format!(
        "<!DOCTYPE html>\n<html>\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>\n{style}</style>\n<h1>{title}</h1>\n{body}</html>\n"
    )
}

fn section(title: &str, body: &str) -> String {
    format!("<h2>{title}</h2>\n<section>\n{body}</section>\n")
}

/// The heads are HTML already.
fn table(rows: &[String], columns: &[String], cell: impl Fn(usize, usize) -> String) -> String {
    if rows.len() * columns.len() > MOST_CELLS {
        return format!("<p>This has more than {MOST_CELLS} cells, and is left out.</p>\n");
    }
    let heads = String::from_iter(columns.iter().map(|head| format!("<th>{head}")));
    let rows = rows.iter().enumerate().map(|(row, head)| {
        format!("<tr><th>{head}{}\n", String::from_iter((0..columns.len()).map(|it| cell(row, it))))
    });
    format!("<table>\n<thead><tr><th>{heads}\n<tbody>\n{}</table>\n", String::from_iter(rows))
}

fn links(links: &[(usize, usize)], words: [&[String]; 2]) -> String {
    let [rows, columns] = words.map(|words| Vec::from_iter(words.iter().map(|it| escaped(it))));
    table(&rows, &columns, |i, j| {
        if links.binary_search(&(i, j)).is_ok() { "<td class=\"link\">■" } else { "<td>" }.into()
    })
}

fn progress(Failure { reason, pieces, rest }: &Failure) -> String {
    let rest = rest.iter().map(|words| ("in no piece", words));
    let rows = pieces.iter().map(|(item, words)| (&**item, words)).chain(rest);
    let rows = rows.map(|(item, words)| {
        format!("<tr><td><code>{}</code><td>{}\n", escaped(item), escaped(words))
    });
    let table = format!("<table class=\"pieces\">\n{}</table>\n", String::from_iter(rows));
    format!("<p>No parse: {}.</p>\n{}", escaped(reason), section("The largest pieces", &table))
}

fn shaded(grid: &Grid) -> String {
    let head = |Head { position, words }: &Head, is_end: bool| match is_end {
        false => format!("<small>{position}</small> {}", escaped(words)),
        true => format!("{} <small>{position}</small>", escaped(words)),
    };
    let mut rows = Vec::from_iter(grid.rows.iter().map(|it| head(it, false)));
    rows.resize(rows.len().max(1), String::new());
    let columns = Vec::from_iter(grid.columns.iter().map(|it| head(it, grid.has_spans)));
    table(&rows, &columns, |row, column| grid.cells.get(&(row, column)).map_or("<td>".into(), cell))
}

fn cell(Cell { label, shade, items }: &Cell) -> String {
    let tooltip = Vec::from_iter(items.iter().map(|it| escaped(it))).join("&#10;");
    format!("<td style=\"--p:{shade:.3}\" title=\"{tooltip}\"><div>{}</div>", escaped(label))
}
