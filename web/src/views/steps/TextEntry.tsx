import { useLayoutEffect, useState } from "preact/hooks";
import { FileButton } from "../parts/buttons";

interface Props extends Record<"summary" | "label" | "text" | "action" | "fileAction", string> {
  onText: (given: File | string) => void;
}

/** A value as text to edit, or from a file. Python reads both. */
export function TextEntry({ summary, label, text, action, fileAction, onText }: Props) {
  const [typed, setTyped] = useState(text);
  useLayoutEffect(() => setTyped(text), [text]);
  return (
    <details>
      <summary>{summary}</summary>
      <textarea
        aria-label={label}
        rows={3}
        spellcheck={false}
        value={typed}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      <div class="chips">
        <button type="button" onClick={() => onText(typed)}>
          {action}
        </button>
        <FileButton onFile={onText}>{fileAction}</FileButton>
      </div>
    </details>
  );
}
