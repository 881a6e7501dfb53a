import "./shell.css";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { arriving, image } from "../../state/bench";
import { isLabOpen } from "../../state/display";
import { openRecipe } from "../../state/given-files";
import { copyImage, copyLink, copyPython, download, format, quality, saveRecipe } from "../../state/saving";
import { FileButton } from "../parts/buttons";
import { NumberField, Select } from "../parts/fields";

const FORMATS = { png: "PNG", jpeg: "JPEG", webp: "WebP", tiff: "TIFF" };

export function Toolbar() {
  const hasNoImage = !(image.value ?? arriving.value);
  return (
    <>
      <button
        type="button"
        aria-pressed={isLabOpen.value}
        onClick={() => {
          isLabOpen.value = !isLabOpen.value;
        }}
      >
        Lab
      </button>
      <div class="row exports">
        <button type="button" onClick={copyLink}>
          Copy link
        </button>
        <Menu title="More">
          <button type="button" disabled={hasNoImage} onClick={copyImage}>
            Copy image
          </button>
          <button type="button" onClick={copyPython}>
            Copy as Python
          </button>
          <button type="button" onClick={saveRecipe}>
            Save recipe
          </button>
          <FileButton onFile={openRecipe}>Open recipe</FileButton>
        </Menu>
        <Select
          aria-label="Format"
          value={format.value}
          choices={FORMATS}
          onValue={(chosen) => {
            format.value = chosen;
          }}
        />
        {(format.value === "jpeg" || format.value === "webp") && (
          <span class="row" title="WebP is lossless at 100.">
            <label for="quality">Quality</label>
            <NumberField
              id="quality"
              value={quality.value}
              min={1}
              max={100}
              onValue={(typed) => {
                quality.value = typed;
              }}
            />
          </span>
        )}
        <button type="button" class="primary" disabled={hasNoImage} onClick={download}>
          Download
        </button>
      </div>
    </>
  );
}

function Menu({ title, children }: { title: string; children: ComponentChildren }) {
  const [isOpen, setOpen] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (!isOpen) return;
    const control = new AbortController();
    const close = () => {
      if (opener.current?.parentElement?.contains(document.activeElement)) opener.current.focus();
      setOpen(false);
    };
    // A file input must outlive its click, to hear which file was chosen.
    const stays = ({ target }: Event) => target === opener.current || (target as Element).closest(".menu .file-button");
    addEventListener("click", (event) => stays(event) || close(), control);
    addEventListener("change", close, control);
    addEventListener("keydown", (event) => event.key === "Escape" && close(), control);
    return () => control.abort();
  }, [isOpen]);
  return (
    <div class="menu">
      <button ref={opener} type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        {title}
      </button>
      <div hidden={!isOpen}>{children}</div>
    </div>
  );
}
