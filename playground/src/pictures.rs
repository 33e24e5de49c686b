//! What the page draws: a derivation, its chart and its posteriors, and the cost of the rules.
//!
//! A field that is called `svg` is markup in which all text has been escaped. Every other field is plain text.

use serde_json::{Value, json};
use sorites::__compiler::{Bounds, Checked, Order, complexity};
use sorites::__inspect::{Grid, Outcome, chart_patterns, draw, svg};
use sorites::__runtime::insight::Chart;

/// A page stays quick with no more cells than this in a chart, and no more bars than this.
const MOST_CELLS: usize = 5_000;
const MOST_BARS: usize = 60;

/// A posterior below this would be shown as zero.
const LEAST_POSTERIOR: f64 = 0.0005;

pub(crate) fn of_outcome(outcome: &Outcome) -> Value {
    let chart = outcome.chart();
    let grids = chart_patterns(chart).filter_map(|pattern| Grid::new(chart, &pattern));
    let charts = grids.map(
        |it| json!({ "name": it.name, "svg": (it.size() <= MOST_CELLS).then(|| svg::chart(&it)) }),
    );
    json!({
        "derivation": { "svg": svg::derivation(outcome), "text": draw(outcome) },
        "charts": Vec::from_iter(charts),
        "posteriors": posteriors(chart),
    })
}

/// The items that are most in doubt, from the likeliest. Any that every derivation has say little, and come last.
fn posteriors(chart: &Chart) -> Value {
    let items = chart_patterns(chart).flat_map(|pattern| chart.matching(&pattern));
    let items =
        items.filter_map(|it| Some((it.posterior.filter(|&it| it >= LEAST_POSTERIOR)?, it)));
    let mut items = Vec::from_iter(items);
    let (count, thousandths) = (items.len(), |posterior: f64| (posterior * 1000.0).round() as i64);
    items.sort_by_key(|it| (thousandths(it.0) - 500).abs());
    items.truncate(MOST_BARS);
    items.sort_by_key(|it| (thousandths(it.0) == 1000, -thousandths(it.0)));
    let bars = items
        .iter()
        .map(|(posterior, item)| json!({ "item": item.show(), "posterior": posterior }));
    json!({ "bars": Vec::from_iter(bars), "count": count })
}

pub(crate) fn of_complexity(checked: &Checked) -> Value {
    let complexity = complexity(checked);
    let order =
        |it: &Order| json!({ "text": it.to_string(), "degrees": Vec::from_iter(it.degrees()) });
    let bounds =
        |it: &Bounds| json!({ "written": order(&it.written), "folded": order(&it.folded) });
    let rules = checked.inferences().map(|(span, inference)| {
        // `inline` makes several rules of one, and none of those that define the inlined relation.
        let costs = complexity.rules.iter().enumerate().filter(|it| checked.span(it.0) == span);
        let times = costs.map(|it| it.1.time.as_ref());
        let worst = times.max_by_key(|it| it.ok().map(|it| it.folded.degrees().next()));
        let svg = svg::inferences([&inference]);
        match worst.unwrap_or(Err(&"inlined into other rules")) {
            Ok(time) => json!({ "svg": svg, "time": bounds(time) }),
            Err(remark) => json!({ "svg": svg, "remark": remark }),
        }
    });
    json!({ "time": bounds(&complexity.time), "space": bounds(&complexity.space), "rules": Vec::from_iter(rules) })
}
