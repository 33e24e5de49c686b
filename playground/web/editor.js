// A text editor that colours rules and facts, and underlines their mistakes.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, bracketMatching, syntaxHighlighting } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const DECLARATION =
  /^(agree|assume|beam|bounded|coarsen|estimate|filter|fixed|grow|include|init|inline|input|normalize|output|posterior|rescore|seed)(?=\s+[\p{L}'"])/u;

/** The first of these that matches gives a token its colour. */
const TOKENS = [
  [/^%.*/, "comment"],
  [/^# \p{L}.*/u, "comment"],
  [/^("(\\.|[^"\\])*"?|'(\\.|[^'\\])*')/, "string"],
  [/^\d+(\.\d+)?(e[+-]?\d+)?/i, "number"],
  [/^(\+=|max=|min=|:-|->)/, "keyword"],
  [DECLARATION, "keyword"],
  [/^(as|by|for|from|in|not)(?=\s|$)/, "keyword"],
  [/^[\p{Lu}_][\p{L}\d_]*/u, "variableName"],
  [/^\p{L}[\p{L}\d_]*/u, null],
];

const colours = [
  StreamLanguage.define({
    token(stream) {
      const found = TOKENS.find(([pattern]) => stream.match(pattern));
      if (!found) stream.next();
      return found?.[1] ?? null;
    },
    languageData: { commentTokens: { line: "%" } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, color: "#64748b" },
      { tag: tags.string, color: "#15803d" },
      { tag: tags.number, color: "#b45309" },
      { tag: tags.keyword, color: "#7e22ce", fontWeight: "600" },
      { tag: tags.variableName, color: "#1d4ed8" },
    ]),
  ),
  bracketMatching(),
];

export class Editor {
  #view;
  #isQuiet = false;

  /** `onEdit` is called for the user's own changes. */
  constructor(parent, { hasColours, onEdit }) {
    const extensions = [
      lineNumbers(),
      history(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      hasColours ? colours : [],
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": parent.id }),
      EditorView.updateListener.of((update) => update.docChanged && !this.#isQuiet && onEdit()),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text() {
    return this.#view.state.doc.toString().toWellFormed();
  }

  set text(insert) {
    this.#isQuiet = true;
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
    this.#view.scrollDOM.scrollTop = 0;
    this.#isQuiet = false;
  }

  /** Underlines each mark that has a place, and no others. */
  show(marks) {
    const placed = marks.filter((mark) => mark.line);
    const diagnostics = placed.map((mark) => ({ ...this.#place(mark), severity: mark.severity, message: mark.message }));
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  goTo(mark) {
    this.#view.dispatch({ selection: { anchor: mark.line ? this.#place(mark).from : 0 }, scrollIntoView: true });
    this.#view.focus();
  }

  #place({ line, range }) {
    const { doc } = this.#view.state;
    const whole = doc.line(Math.min(line, doc.lines));
    const [from, to] = range?.map((offset) => Math.min(offset, doc.length)) ?? [whole.from, whole.to];
    return { from, to };
  }
}
