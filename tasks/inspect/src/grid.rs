//! Sorts the items of a relation into cells, by two of their positions.

use std::collections::BTreeMap;

use sorites_ir::{Atom, Pattern, RelationId, Role, TapeId, Var};
use sorites_runtime::insight::{Chart, Item};

/// How many items of a cell are listed.
const MOST_LISTED: usize = 8;

/// Rows and columns are an item's first and last positions, or else its first in each of two sentences.
#[derive(Debug)]
pub struct Grid {
    /// The name of the relation.
    pub name: String,
    /// There are none if an item has one position. Its cells are then all in the row 0.
    pub(crate) rows: Vec<Head>,
    pub(crate) columns: Vec<Head>,
    /// Whether a column is where spans end, and so has the word before its position.
    pub(crate) has_spans: bool,
    pub(crate) cells: BTreeMap<(usize, usize), Cell>,
}

#[derive(Debug)]
pub(crate) struct Head {
    pub position: usize,
    /// A lattice can have several, which `/` separates.
    pub words: String,
}

/// The likeliest item gives a cell its label and its shade.
#[derive(Debug)]
pub(crate) struct Cell {
    pub label: String,
    /// From 0 to 1.
    pub shade: f64,
    /// A line for each of the likeliest items.
    pub items: Vec<String>,
}

/// A pattern for all the items of each relation that depends on the input.
pub fn chart_patterns<'a>(chart: &Chart<'a>) -> impl Iterator<Item = Atom> + use<'a> {
    let program = chart.program();
    program.relations_with(Role::Chart).map(|relation: RelationId| {
        let columns = 0..program.relation(relation).columns.len();
        Atom { relation, arguments: columns.map(|it| Pattern::Var(Var(it))).collect() }
    })
}

impl Grid {
    /// The items that match a pattern, unless there are none or they have no positions.
    pub fn new(chart: &Chart, pattern: &Atom) -> Option<Grid> {
        let relation = chart.program().relation(pattern.relation);
        let (first, last) = relation.positions().next().zip(relation.positions().last())?;
        let across = relation.positions().find(|it| it.1 != first.1).unwrap_or(last);
        let down = (across != first).then_some(first);
        let mut cells = BTreeMap::<_, Vec<_>>::new();
        for item in chart.matching(pattern) {
            let row = down.map_or(0, |it| item.position(it.0));
            cells.entry((row, item.position(across.0))).or_default().push(item);
        }
        let has_spans = down.is_some_and(|it| it.1 == across.1);
        (!cells.is_empty()).then(|| Grid {
            name: relation.name.clone(),
            rows: down.map(|it| heads(chart, it.1, 0)).unwrap_or_default(),
            columns: heads(chart, across.1, usize::from(has_spans)),
            has_spans,
            cells: cells.into_iter().map(|(place, items)| (place, Cell::new(items))).collect(),
        })
    }

    /// How many cells it has, with the empty ones.
    pub fn size(&self) -> usize {
        self.rows.len().max(1).saturating_mul(self.columns.len())
    }
}

/// Each position, with the words that start `back` before it.
fn heads(chart: &Chart, tape: TapeId, back: usize) -> Vec<Head> {
    let mut words = vec![Vec::new(); chart.length(tape) + 1];
    chart.tokens(tape).for_each(|(from, word)| words[from + back].push(word));
    words
        .iter()
        .enumerate()
        .map(|(position, words)| Head { position, words: words.join("/") })
        .collect()
}

impl Cell {
    fn new(mut items: Vec<Item>) -> Cell {
        // Of two that are as likely, one of weight one is mostly the token itself.
        let rank =
            |it: &Item| ((it.posterior.unwrap_or(0.0) * 1e6).round() as u64, it.log_value != 0.0);
        items.sort_by(|a, b| rank(b).cmp(&rank(a)).then(b.log_value.total_cmp(&a.log_value)));
        let listed = items.iter().take(MOST_LISTED).map(|item| {
            let posterior =
                item.posterior.map(|it| format!(", posterior {it:.4}")).unwrap_or_default();
            format!("{}: log weight {:.4}{posterior}", item.show(), item.log_value)
        });
        let more =
            (items.len() > MOST_LISTED).then(|| format!("and {} more", items.len() - MOST_LISTED));
        let shade = items[0].posterior.unwrap_or(0.0).min(1.0);
        Cell { label: items[0].label(), shade, items: listed.chain(more).collect() }
    }
}
