//! One page for an input, with no script and no other file.

use std::collections::BTreeMap;

use sorites_ir::{Atom, Pattern, Role, TapeId, Var};
use sorites_runtime::insight::{Chart, Item};

use crate::outcome::{Failure, Outcome};
use crate::svg::{self, escaped};

/// A browser cannot lay out a table of many more cells.
const MOST_CELLS: usize = 100_000;

/// How many items of a cell its tooltip lists.
const MOST_LISTED: usize = 8;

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
    for relation in chart.program().relations_with(Role::Chart) {
        let declared = chart.program().relation(relation);
        let arguments = (0..declared.columns.len()).map(|it| Pattern::Var(Var(it))).collect();
        let positions = Vec::from_iter(declared.positions());
        body.extend(shaded(chart, &Atom { relation, arguments }, &positions).map(|table| {
            section(&format!("Chart of <code>{}</code>", escaped(&declared.name)), &table)
        }));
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

/// A relation's items by two of their positions: the first and the last, or else the first in each
/// of two sentences. There is none for a relation with no positions or no items.
fn shaded(chart: &Chart, pattern: &Atom, positions: &[(usize, TapeId)]) -> Option<String> {
    let (&first, &last) = positions.first().zip(positions.last())?;
    let across = positions.iter().copied().find(|it| it.1 != first.1).unwrap_or(last);
    let down = (across != first).then_some(first);
    let mut cells = BTreeMap::<_, Vec<_>>::new();
    for item in chart.matching(pattern) {
        let row = down.map_or(0, |it| item.position(it.0));
        cells.entry((row, item.position(across.0))).or_default().push(item);
    }
    cells.first_key_value()?;
    // Of two that are as likely, one of weight one is mostly the token itself.
    let rank =
        |it: &Item| ((it.posterior.unwrap_or(0.0) * 1e6).round() as u64, it.log_value != 0.0);
    for items in cells.values_mut() {
        items.sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.log_value.total_cmp(&a.log_value)));
    }
    // Where a span ends, the word before tells more than the word after.
    let ends_span = down.is_some_and(|it| it.1 == across.1);
    let rows = down.map_or(vec![String::new()], |it| heads(chart, it.1, 0));
    let columns = heads(chart, across.1, usize::from(ends_span));
    Some(table(&rows, &columns, |row, column| {
        cells.get(&(row, column)).map_or("<td>".into(), |it| cell(it))
    }))
}

/// Each position, with the words that start `back` before it.
fn heads(chart: &Chart, tape: TapeId, back: usize) -> Vec<String> {
    let mut words = vec![Vec::new(); chart.length(tape) + 1];
    chart.tokens(tape).for_each(|(from, word)| words[from + back].push(escaped(word)));
    let head = |(at, words): (usize, &Vec<_>)| match back {
        0 => format!("<small>{at}</small> {}", words.join("/")),
        _ => format!("{} <small>{at}</small>", words.join("/")),
    };
    words.iter().enumerate().map(head).collect()
}

/// The items come from the likeliest, which gives the cell its shade and its label.
fn cell(items: &[Item]) -> String {
    let listed = items.iter().take(MOST_LISTED).map(|item| {
        let posterior = item.posterior.map(|it| format!(", posterior {it:.4}")).unwrap_or_default();
        format!("{}: log weight {:.4}{posterior}", escaped(&item.show()), item.log_value)
    });
    let more =
        (items.len() > MOST_LISTED).then(|| format!("and {} more", items.len() - MOST_LISTED));
    let (tooltip, label) = (Vec::from_iter(listed.chain(more)).join("&#10;"), items[0].label());
    let (shade, label) = (items[0].posterior.unwrap_or(0.0).min(1.0), escaped(&label));
    format!("<td style=\"--p:{shade:.3}\" title=\"{tooltip}\"><div>{label}</div>")
}
