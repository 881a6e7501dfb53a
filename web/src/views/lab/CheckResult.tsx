import { signal, useSignalEffect } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { droppedFiles, withoutFolders } from "../../state/files/dropped";
import { openFiles } from "../../state/files/opening";
import { copy } from "../../state/files/saving";
import { check, checkAgain, checkFiles, latestCheck, typedSubmission } from "../../state/lab/check-result";
import { handedIn } from "../../state/lab/choices";
import { installLine } from "../../state/lab/own-python";
import { problem } from "../../state/messages";
import { image } from "../../state/workbench";
import { FileButton } from "../parts/buttons";
import { Results } from "./Results";
import { TaskChoice } from "./TaskChoice";

const typed = signal("");
const takeFiles = (files: File[]) => checkFiles(withoutFolders(files));
const checkTyped = () => check("file", [typedSubmission("Your numbers", typed.peek())]);

function onDrop(event: DragEvent): void {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  droppedFiles(event.dataTransfer).then(checkFiles, () => {
    problem.value = "That folder could not be read. Choose the files in it instead.";
  });
}

const DROPS = { "data-takes-drops": true, onDrop };

/** While this part is shown, what is pasted is a result, and never a new original. */
function onPaste(event: ClipboardEvent): void {
  const [files, text] = [[...(event.clipboardData?.files ?? [])], event.clipboardData?.getData("text/plain") ?? ""];
  const isTyping = event.target instanceof Element && event.target.closest("textarea, input:not([type=file])");
  // A spreadsheet puts a picture of the cells beside their text, and a file manager the name beside the file.
  const isNumbers = /\d/.test(text) && (!files.length || /^[^a-z]*$|\d\s+\d+\s+\d/i.test(text));
  if ((isTyping && text) || !(files.length || isNumbers)) return;
  event.stopPropagation();
  event.preventDefault();
  if (isNumbers) {
    typed.value = text;
    checkTyped();
  } else takeFiles(files);
}

export function CheckResult() {
  useEffect(() => {
    addEventListener("paste", onPaste, true);
    return () => removeEventListener("paste", onPaste, true);
  }, []);
  useSignalEffect(() => {
    const files = handedIn.value;
    if (!files) return;
    handedIn.value = null;
    queueMicrotask(() => checkFiles(files));
  });
  // A verdict that asked for the original is given again once that has come.
  useSignalEffect(() => {
    const last = latestCheck.value;
    if (image.value && last?.origin === "file" && last.original === undefined) queueMicrotask(checkAgain);
  });
  return (
    <div class="stack" {...DROPS}>
      <TaskChoice />
      <div class="stack drop-zone">
        <p>Drop or paste your result here: a picture, a screenshot, a notebook or printed numbers.</p>
        <div class="row">
          <FileButton onFile={(_, files) => takeFiles(files)} multiple>
            Choose your result
          </FileButton>
          {!image.value && <FileButton onFile={(file) => openFiles([file])}>Choose the original</FileButton>}
        </div>
        <p class="hint">
          {image.value
            ? "The open image is the original."
            : "The original is needed too, unless your picture or notebook shows it beside the result."}{" "}
          A teacher can drop a whole folder.
        </p>
      </div>
      <Results origin="file" />
      <details>
        <summary>Type numbers</summary>
        <div class="stack">
          <textarea
            aria-label="Printed numbers"
            rows={4}
            spellcheck={false}
            placeholder="Counts, a PDF, cumulative counts, maxima or a lookup table, as your program prints them."
            value={typed.value}
            onInput={(event) => {
              typed.value = event.currentTarget.value;
            }}
          />
          <div class="row">
            <button type="button" disabled={!typed.value.trim()} onClick={checkTyped}>
              Check these numbers
            </button>
          </div>
        </div>
      </details>
      <InNotebook />
    </div>
  );
}

function InNotebook() {
  const code = `${installLine}\nimport tonescope as ts\nts.check(result, original)`;
  return (
    <section class="stack" aria-label="In your notebook">
      <p class="hint">Or check a result inside your own Jupyter or Colab notebook:</p>
      <pre class="printed snippet">{code}</pre>
      <div class="row">
        <button type="button" onClick={() => copy("text/plain", () => code, "Copied. Paste it into a cell.")}>
          Copy these lines
        </button>
      </div>
    </section>
  );
}
