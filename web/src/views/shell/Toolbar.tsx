import "./shell.css";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { siteUrl } from "../../engine/site";
import { isLabOpen, isNarrow } from "../../state/display";
import { openRecipe } from "../../state/files/opening";
import { copyImage, copyLink, copyPython, download, saveCube, saveRecipe } from "../../state/files/saving";
import { changeJob, FORMATS, isLossy, isPacked, job } from "../../state/job/job";
import { latestSource, shown } from "../../state/workbench";
import { FileButton, toggling } from "../parts/buttons";
import { Dialog } from "../parts/Dialog";
import { Checkbox, NumberField, Select } from "../parts/fields";
import { Samples } from "./Welcome";

export function Toolbar() {
  const hasNoImage = !latestSource.value;
  const [showsSamples, setShowsSamples] = useState(false);
  const lab = (
    <button type="button" {...toggling(isLabOpen)}>
      Lab
    </button>
  );
  const link = (
    <button type="button" onClick={copyLink}>
      Copy link
    </button>
  );
  return (
    <>
      {!isNarrow.value && lab}
      <div class="row exports">
        {!isNarrow.value && link}
        <Menu title="More">
          {isNarrow.value && (
            <>
              <div class="row stays">
                <FormatFields />
              </div>
              {lab}
              {link}
            </>
          )}
          <button type="button" disabled={hasNoImage} onClick={copyImage}>
            Copy image
          </button>
          <button type="button" onClick={copyPython}>
            Copy as Python
          </button>
          <button type="button" onClick={() => saveCube(65)}>
            Save as .cube lookup table
          </button>
          <button type="button" title="Some programs refuse the finer table, of 65" onClick={() => saveCube(33)}>
            Save a 33-point .cube
          </button>
          <button type="button" onClick={saveRecipe}>
            Save recipe
          </button>
          <FileButton onFile={openRecipe}>Open recipe</FileButton>
          <button type="button" onClick={() => setShowsSamples(true)}>
            Samples
          </button>
          <a class="button" href={siteUrl("licenses.txt")} target="_blank" rel="noreferrer">
            Licenses and credits
          </a>
        </Menu>
        {!isNarrow.value && <FormatFields />}
        <button type="button" class="primary" disabled={hasNoImage} onClick={download}>
          Download
        </button>
      </div>
      {showsSamples && (
        <Dialog title="Samples" class="chooser" onClose={() => setShowsSamples(false)}>
          <Samples onChosen={() => setShowsSamples(false)} />
        </Dialog>
      )}
    </>
  );
}

function FormatFields() {
  const { format, quality, one_is_black } = job.value;
  return (
    <>
      <Select aria-label="Format" value={format} choices={FORMATS} onValue={(format) => changeJob({ format })} />
      {isLossy(format) && (
        <span class="row" title="WebP is lossless at 100.">
          <label for="quality">Quality</label>
          <NumberField
            id="quality"
            value={quality}
            min={1}
            max={100}
            onValue={(quality) => changeJob({ quality }, "quality")}
          />
        </span>
      )}
      {isPacked(format) && (shown.value?.swatches?.length ?? 0) <= 3 && (
        <Checkbox label="1 is black" value={one_is_black} onValue={(one_is_black) => changeJob({ one_is_black })} />
      )}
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
    const stays = ({ target }: Event) =>
      target === opener.current || (target as Element).closest(".menu :is(.file-button, .stays)");
    addEventListener("click", (event) => stays(event) || close(), control);
    addEventListener("change", ({ target }) => (target as Element).closest(".stays") || close(), control);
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
