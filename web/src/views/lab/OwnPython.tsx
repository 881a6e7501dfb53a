import { indentWithTab } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { HighlightStyle, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorView, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { basicSetup } from "codemirror";
import { useLayoutEffect, useRef } from "preact/hooks";
import { output, runCode, running, saveCode, savedCode } from "../../state/lab/own-python";
import { Results } from "./Results";
import { TaskChoice } from "./TaskChoice";

// The page's own colors, so that the editor follows light and dark.
const COLORS = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], color: "var(--accent)", fontWeight: "600" },
  { tag: tags.string, color: "var(--green)" },
  { tag: tags.number, color: "var(--blue)" },
  { tag: tags.comment, color: "var(--faint)" },
]);

function createEditor(parent: HTMLElement): EditorView {
  const run = () => {
    runCode();
    return true;
  };
  return new EditorView({
    parent,
    doc: savedCode(),
    extensions: [
      keymap.of([{ key: "Mod-Enter", run }]),
      basicSetup,
      keymap.of([indentWithTab]),
      python(),
      indentUnit.of("    "),
      syntaxHighlighting(COLORS),
      EditorView.contentAttributes.of({ "aria-label": "Python code", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged, state }) => docChanged && saveCode(state.doc.toString())),
    ],
  });
}

export function OwnPython() {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const editor = createEditor(box.current as HTMLElement);
    return () => editor.destroy();
  }, []);
  return (
    <>
      <TaskChoice />
      <div ref={box} class="editor" />
      <div class="row">
        <button type="button" class="primary" disabled={running.value !== null} onClick={runCode}>
          Run
        </button>
        <button type="button" disabled={running.value === null} onClick={() => running.value?.cancel()}>
          Stop
        </button>
        <span class="hint grow">
          Ctrl+Enter runs. Escape, then Tab, leaves the editor. The code stays in this browser.
        </span>
      </div>
      {output.value && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
        <pre class="scroller printed" role="log" tabIndex={0} aria-label="Printed output">
          {output}
        </pre>
      )}
      <Results origin="code" />
    </>
  );
}
