import "./shell.css";
import { useState } from "preact/hooks";
import { siteUrl, version } from "../../engine/site";
import { isLabOpen, isNarrow, isRoomy } from "../../state/display";
import { openRecipe } from "../../state/files/opening";
import { copyLink, download, knownDownload } from "../../state/files/saving";
import { isFileSource } from "../../state/files/sources";
import { changeJob, FORMATS, job } from "../../state/job/job";
import { latestSource } from "../../state/workbench";
import { FileButton, toggling } from "../parts/buttons";
import { Dialog } from "../parts/Dialog";
import { Select } from "../parts/fields";
import { fileSize } from "../parts/format";
import { Menu } from "../parts/Menu";
import { ReportButtons, ReportDialog } from "../reports/Reports";
import { IgnoringDialog, openIgnoring } from "../viewer/Ignoring";
import { ExportMenu } from "./ExportMenu";
import { FormatOptions, SaveAsJpeg } from "./FormatOptions";
import { Samples } from "./Welcome";

export function Toolbar() {
  const [showsSamples, setShowsSamples] = useState(false);
  const [isWide, known] = [!isNarrow.value, knownDownload.value];
  const hasFile = latestSource.value && isFileSource(latestSource.value);
  const lab = (
    <button type="button" {...toggling(isLabOpen)}>
      Lab
    </button>
  );
  return (
    <>
      {isWide && lab}
      <Menu title="More" sign={isWide ? undefined : "⋯"}>
        {!isWide && lab}
        <button type="button" onClick={() => setShowsSamples(true)}>
          Samples
        </button>
        <FileButton onFile={openRecipe}>Open recipe</FileButton>
        <button type="button" disabled={!hasFile} onClick={openIgnoring}>
          Ignore values
        </button>
        <HelpLink />
        <a class="button" href={siteUrl("licenses.txt")} target="_blank" rel="noreferrer">
          Licenses and credits
        </a>
        <p class="hint stays">Tonescope {version()}</p>
      </Menu>
      <HelpLink />
      <div class="row exports">
        {isRoomy.value && <ReportButtons />}
        {isWide && <SaveAsJpeg />}
        {isWide && (
          <button type="button" onClick={copyLink}>
            Copy link
          </button>
        )}
        <ExportMenu />
        <Select
          aria-label="Format"
          value={job.value.format}
          choices={FORMATS}
          onValue={(format) => changeJob({ format })}
        />
        {isWide && <FormatOptions />}
        {isWide && known && <span class="hint download-size">{fileSize(known.bytes)}</span>}
        <button type="button" class="primary" disabled={!latestSource.value} onClick={download}>
          Download
        </button>
      </div>
      <IgnoringDialog />
      <ReportDialog />
      {showsSamples && (
        <Dialog title="Samples" class="chooser" onClose={() => setShowsSamples(false)}>
          <Samples onChosen={() => setShowsSamples(false)} />
        </Dialog>
      )}
    </>
  );
}

/** It stands in the toolbar and in the menu, and the style sheet shows the one that there is room for. */
function HelpLink() {
  return (
    <a class="button help" href={siteUrl("help/index.html")} target="_blank" rel="noreferrer" aria-label="Help">
      <span>Help</span>
    </a>
  );
}
