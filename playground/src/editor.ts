/** The text editor. */

import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { basicSetup } from "codemirror";
import type { Place, Report } from "subsolve";

import { highlighting } from "./languages.js";
import type { Language } from "./state.js";

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)" },
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: tags.labelName, color: "var(--accent)" },
  { tag: [tags.number, tags.operator], color: "var(--doubt)" },
]);

const theme = EditorView.theme({
  "&": { height: "100%" },
  "&.cm-focused": { outline: "2px solid var(--shade)" },
  ".cm-scroller": { font: "14px/1.55 var(--code)" },
  ".cm-gutters, .cm-tooltip, .cm-panels": { background: "var(--page)", color: "var(--muted)", borderColor: "var(--line)" },
  ".cm-tooltip, .cm-panels, .cm-button, .cm-textfield": { color: "var(--text)" },
  ".cm-button, .cm-textfield": { background: "var(--panel)" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "none" },
  ".cm-cursor": { borderColor: "var(--text)" },
  ".cm-selectionBackground": { background: "color-mix(in srgb, var(--accent) 30%, transparent) !important" },
});

export class Editor {
  readonly #view: EditorView;
  readonly #language = new Compartment();

  constructor(
    parent: Element,
    readonly onEdit: () => void,
  ) {
    this.#view = new EditorView({ parent });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  /** Starts afresh, with nothing to undo. */
  open(text: string): void {
    const extensions = [
      basicSetup,
      syntaxHighlighting(colours),
      theme,
      this.#language.of([]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Source text" }),
      EditorView.updateListener.of((update) => update.docChanged && this.onEdit()),
    ];
    this.#view.setState(EditorState.create({ doc: text, extensions }));
  }

  /** An edit like any other, which can be undone. */
  replace(text: string): void {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: text } });
    this.#view.focus();
  }

  highlight(language: Language): void {
    this.#view.dispatch({ effects: this.#language.reconfigure(highlighting(language)) });
  }

  /** Underlines the place to blame of each report, and more lightly its other steps. */
  underline(reports: Report[]): void {
    const marks = reports.flatMap(({ steps, severity, message }) =>
      steps.flatMap((step, at): Diagnostic[] => {
        const weight = at > 0 || severity === "note" ? "info" : severity;
        return step.file ? [] : [{ ...this.#range(step), severity: weight, message: (at > 0 && step.message) || message }];
      }),
    );
    this.#view.dispatch(setDiagnostics(this.#view.state, marks));
  }

  goTo(place: Place): void {
    const { from, to } = this.#range(place);
    this.#view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.#view.focus();
  }

  #range({ line, column, endLine, endColumn }: Place): { from: number; to: number } {
    const { doc } = this.#view.state;
    const offset = (line: number, column: number): number => {
      const { from, to } = doc.line(Math.min(line, doc.lines));
      return Math.min(from + column - 1, to);
    };
    return { from: offset(line, column), to: offset(endLine, endColumn) };
  }
}
