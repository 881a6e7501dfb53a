/** Everything that saves or copies, besides Download itself. */

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Side } from "../../engine/protocol";
import { isNarrow, isRoomy } from "../../state/display";
import { batchFiles } from "../../state/files/batch";
import {
  copyImage,
  copyLink,
  copyPython,
  copyText,
  saveCube,
  saveHistogram,
  savePalette,
  saveRecipe,
} from "../../state/files/saving";
import { isZipping, saveZip } from "../../state/files/zip";
import { steps } from "../../state/job/recipe";
import { latestSource } from "../../state/workbench";
import { Select } from "../parts/fields";
import { Menu } from "../parts/Menu";
import { ReportButtons } from "../reports/Reports";
import { FormatOptions, SaveAsJpeg } from "./FormatOptions";

const HISTOGRAMS = { before: "Before the open step", after: "Of the result" };

export function ExportMenu() {
  const [side, setSide] = useState<Side>("after");
  const hasImage = Boolean(latestSource.value);
  const hasPalette = steps.value.some(
    ({ enabled, operation }) => enabled && operation.parameters.some(({ control }) => control === "palette"),
  );
  return (
    <Menu title="Export">
      {!isRoomy.value && (
        <Group title="For a report">
          <ReportButtons />
        </Group>
      )}
      <Group title="The picture">
        {isNarrow.value && <FormatOptions />}
        {isNarrow.value && <SaveAsJpeg />}
        <Item label="Copy image" isOffered={hasImage} onClick={copyImage} />
        {batchFiles.value.length > 0 && <Item label="Save the batch" isOffered={!isZipping.value} onClick={saveZip} />}
      </Group>
      <Group title="The histogram">
        <div class="stays">
          <Select aria-label="Which histogram" value={side} choices={HISTOGRAMS} onValue={setSide} />
        </div>
        <Item label="Save CSV" isOffered={hasImage} onClick={() => saveHistogram(side, "csv")} />
        <Item
          label="Save PNG"
          about="The bars alone. Figure draws them with axes."
          isOffered={hasImage}
          onClick={() => saveHistogram(side, "png")}
        />
      </Group>
      {hasPalette && (
        <Group title="The palette">
          <Item label="Save as .gpl, for GIMP and Krita" isOffered={hasImage} onClick={() => savePalette("gpl")} />
          <Item label="Save as .hex, one color to a line" isOffered={hasImage} onClick={() => savePalette("hex")} />
        </Group>
      )}
      <Group title="The steps">
        {isNarrow.value && <Item label="Copy link" onClick={copyLink} />}
        <Item label="Save recipe" onClick={saveRecipe} />
        <Item label="Copy as text" about="A sentence for the methods section of a report." onClick={copyText} />
        <Item label="Copy as Python" onClick={copyPython} />
        <Item label="Save as .cube lookup table" onClick={() => saveCube(65)} />
        <Item
          label="Save a 33-point .cube"
          about="Some programs refuse the usual table, which has 65 points."
          onClick={() => saveCube(33)}
        />
      </Group>
    </Menu>
  );
}

function Group({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <fieldset>
      <legend class="hint">{title}</legend>
      {children}
    </fieldset>
  );
}

interface ItemProps {
  label: string;
  about?: string;
  isOffered?: boolean;
  onClick: () => void;
}

function Item({ label, about, isOffered = true, onClick }: ItemProps) {
  return (
    <button type="button" title={about} disabled={!isOffered} onClick={onClick}>
      {label}
    </button>
  );
}
