// The four pictures. Each names the task that it needs of the engine, and makes elements of the answer.

import { element, figure } from "./dom.js";

export const note = (text) => element("p", { className: "note" }, text);

function derivation({ derivation: { svg, text } }) {
  if (!svg) return [element("pre", {}, text)];
  return [figure(svg), note(`The best derivation has the ${text.split("\n")[0]}.`)];
}

function chart({ charts }) {
  if (charts.length === 0) return [note("No item with a position was derived.")];
  const grids = charts.flatMap(({ name, svg }) => [
    element("h3", {}, name),
    svg ? figure(svg) : note("This has too many cells to draw."),
  ]);
  return [note("A darker cell has an item with a greater posterior. Point at a cell to list its items."), ...grids];
}

/** A row with a label, a bar that is `share` of the full length, and a value. */
function bar(label, share, value, className = "") {
  const filled = element("i", { className, style: `width: ${100 * Math.min(share, 1)}%` });
  return [element("code", {}, label), element("span", { className: "bar" }, filled), element("span", {}, value)];
}

const bars = (rows, className = "") => element("div", { className: `bars ${className}` }, ...rows.flat());

function posteriors({ posteriors: { bars: items, count } }) {
  if (count === 0) return [note("There are no posteriors, since no derivation uses an item.")];
  const which = count > items.length ? ` Of ${count} items, these are the ${items.length} that are most in doubt.` : "";
  return [
    note(`How often a derivation is expected to use each item. Those in doubt come first.${which}`),
    bars(items.map(({ item, posterior }) => bar(item, posterior, posterior.toFixed(3)))),
  ];
}

function complexity({ time, space, rules }) {
  const degree = ({ degrees }) => Math.max(...degrees.map(([n, k]) => n + k));
  const all = [time, space, ...rules.flatMap((rule) => rule.time ?? [])];
  const most = Math.max(1, ...all.flatMap(({ written, folded }) => [degree(written), degree(folded)]));
  const row = (label, order, className) => bar(label, degree(order) / most, order.text, className);
  const rows = (label, { written, folded }) =>
    written.text === folded.text ? [row(label, folded)] : [row(`${label} as written`, written, "faint"), row("folded", folded)];
  return [
    note("For n tokens, and labels that take k values. A bar shows the degree. Folding splits a rule into cheaper steps."),
    bars([...rows("time", time), ...rows("space", space)], "costs"),
    ...rules.map((rule) =>
      element("div", { className: "rule" }, figure(rule.svg), rule.time ? bars(rows("time", rule.time), "costs") : note(rule.remark)),
    ),
  ];
}

export const VIEWS = new Map([
  ["derivation", { task: "draw", draw: derivation }],
  ["chart", { task: "draw", draw: chart }],
  ["posteriors", { task: "draw", draw: posteriors }],
  ["complexity", { task: "explain", draw: complexity }],
]);
