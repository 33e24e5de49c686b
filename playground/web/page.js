// The controls of the page: their state, and how they show an answer of the engine.

import { byId, element } from "./dom.js";
import { Editor } from "./editor.js";
import { VIEWS, note } from "./views.js";

const EDITORS = ["rules", "model", "input"];

/** A page with more rows than this would be slow to change. */
const MOST_ROWS = 200;

export class Page {
  #editors;
  #onChange;
  #example = 0;
  #view = "derivation";

  /** `onChange` is called whenever the user changes the state. */
  constructor(onChange) {
    this.#onChange = onChange;
    const editor = (name) => new Editor(byId(name), { hasColours: name !== "input", onEdit: onChange });
    this.#editors = Object.fromEntries(EDITORS.map((name) => [name, editor(name)]));
    byId("semiring").onchange = onChange;
    for (const button of byId("views").children) {
      button.onclick = () => {
        this.#showView(button.value);
        onChange();
      };
    }
    this.#showView(this.#view);
  }

  get state() {
    const texts = Object.fromEntries(EDITORS.map((name) => [name, this.#editors[name].text]));
    return { ...texts, semiring: byId("semiring").value, example: this.#example, view: this.#view };
  }

  set state({ semiring, example = 0, view = this.#view, ...texts }) {
    for (const name of EDITORS) this.#editors[name].text = texts[name];
    byId("semiring").value = semiring;
    byId("semiring").value ||= "viterbi";
    this.#example = example;
    this.#showView(VIEWS.has(view) ? view : "derivation");
  }

  #showView(view) {
    this.#view = view;
    for (const button of byId("views").children) button.ariaPressed = button.value === view;
  }

  /** While a text has errors, the last results stay, but are dimmed. */
  showResults({ marks = [], results, error }) {
    for (const name of EDITORS) this.#editors[name].show(marks.filter((mark) => mark.editor === name));
    const problems = marks.slice(0, MOST_ROWS).map((mark) => this.#problem(mark));
    if (error && marks.length === 0) problems.push(element("li", { className: "error" }, error));
    byId("problems").replaceChildren(...problems);
    byId("output").classList.toggle("stale", !results);
    if (!results) return;
    this.#example = Math.min(this.#example, Math.max(results.length - 1, 0));
    const rows = results.slice(0, MOST_ROWS).map((result, index) => this.#result(result, index));
    if (results.length > rows.length) rows.push(note(`There are ${results.length - rows.length} more.`));
    byId("results").replaceChildren(...rows);
  }

  #problem(mark) {
    const textContent = mark.line ? `${mark.editor}:${mark.line}` : mark.editor;
    const place = element("button", { textContent, onclick: () => this.#editors[mark.editor].goTo(mark) });
    return element("li", { className: mark.severity }, place, ` ${mark.severity}: ${mark.message}`);
  }

  #result({ line, text }, index) {
    const onclick = () => {
      this.#example = index;
      this.#onChange();
    };
    const ariaPressed = index === this.#example;
    return element("button", { onclick, ariaPressed }, element("small", {}, line), element("samp", {}, text));
  }

  showPicture(answer) {
    const parts = answer.error ? [note(`There is no picture: ${answer.error}.`)] : VIEWS.get(this.#view).draw(answer);
    byId("picture").replaceChildren(...parts);
  }

  /** `phase` is `busy`, `slow`, `stopped` or `done`. */
  showPhase(phase) {
    document.body.dataset.phase = phase;
    byId("status").textContent = { slow: "Running…", stopped: "Stopped" }[phase] ?? "";
    byId("stop").hidden = phase !== "slow";
    byId("run").hidden = phase !== "stopped";
  }

  /** An empty text takes the notice away. */
  showNotice(text) {
    byId("notice").textContent = text;
    byId("notice").hidden = !text;
  }
}
