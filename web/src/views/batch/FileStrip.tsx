/** The files of the batch, side by side. Only those in view are in the page, so a thousand cost no more than ten. */

import { useEffect, useRef, useState } from "preact/hooks";
import {
  type BatchFile,
  batchFiles,
  type Outcome,
  openBatchFile,
  openFromBatch,
  outcomeOf,
  removeFromBatch,
} from "../../state/files/batch";
import { pathOf } from "../../state/files/dropped";
import { type Thumbnail, thumbnailOf } from "../../state/files/thumbnails";
import { IconButton } from "../parts/buttons";
import { fileSize } from "../parts/format";
import { onKeys } from "../parts/keys";
import { LayerCanvas } from "../parts/LayerCanvas";
import { useSize } from "../parts/use-size";

// From one file to the next, in CSS pixels.
const PITCH = 112;
const BEYOND_THE_EDGE = 2;

export function FileStrip() {
  const strip = useRef<HTMLDivElement>(null);
  const [width] = useSize(strip);
  const [scrolled, setScrolled] = useState(0);
  const [files, open] = [batchFiles.value, openBatchFile.value];
  const first = Math.max(0, Math.floor(scrolled / PITCH) - BEYOND_THE_EDGE);
  const end = Math.ceil((scrolled + width) / PITCH) + BEYOND_THE_EDGE;
  useEffect(() => {
    const [element, left] = [strip.current, open && files.indexOf(open) * PITCH];
    if (element && left !== undefined)
      element.scrollLeft = Math.max(Math.min(element.scrollLeft, left), left + PITCH - element.clientWidth);
  }, [open]);
  const focusOn = (file?: BatchFile) => file && strip.current?.querySelector<HTMLElement>(`#file-${file.id}`)?.focus();
  return (
    <div
      ref={strip}
      class="file-strip"
      onScroll={(event) => setScrolled(event.currentTarget.scrollLeft)}
      onWheel={(event) => {
        // A mouse's wheel turns only up and down. Where the page scrolls, it is for that.
        const { scrollHeight, clientHeight } = document.documentElement;
        if (scrollHeight <= clientHeight) event.currentTarget.scrollLeft += event.deltaY * (event.deltaMode ? 30 : 1);
      }}
    >
      <ul aria-label="Files" style={{ width: `${files.length * PITCH}px` }}>
        {files.slice(first, end).map((file, offset) => {
          const index = first + offset;
          const goTo = ([right]: [number, number]) => {
            const next = right ? files[index + right] : undefined;
            if (next) openFromBatch(next);
            focusOn(next);
          };
          return (
            <li
              key={file.id}
              style={{ left: `${index * PITCH}px`, width: `${PITCH}px` }}
              aria-posinset={index + 1}
              aria-setsize={files.length}
              onKeyDown={onKeys(goTo)}
            >
              <Tile file={file} isOpen={file === open} />
              <IconButton
                icon="close"
                label={`Remove file ${index + 1}`}
                aria-describedby={`file-${file.id}`}
                onClick={() => {
                  focusOn(files[index + 1] ?? files[index - 1]);
                  removeFromBatch(file);
                }}
              />
            </li>
          );
        })}
      </ul>
    </div>
  );
}

function outcomeText({ link, bytes, notices }: Outcome): string {
  if (bytes === undefined) return link ? "Not saved" : "Cannot be opened";
  return `${notices.length ? "Notice" : "Saved"}, ${fileSize(bytes)}`;
}

function Tile({ file, isOpen }: { file: BatchFile; isOpen: boolean }) {
  const [thumbnail, setThumbnail] = useState<Thumbnail>(null);
  useEffect(() => {
    const inView = new AbortController();
    thumbnailOf(file.file, inView.signal).then((made) => inView.signal.aborted || setThumbnail(made));
    return () => inView.abort();
  }, [file]);
  const outcome = outcomeOf(file);
  return (
    // biome-ignore lint/a11y/useSemanticElements: as a button, "download.jpg" would answer to the name of Download
    <button
      type="button"
      role="link"
      id={`file-${file.id}`}
      class="tile"
      aria-current={isOpen}
      title={[pathOf(file), outcome?.failure, ...(outcome?.notices ?? [])].filter(Boolean).join("\n")}
      onClick={() => isOpen || openFromBatch(file)}
    >
      <span class="thumbnail">{thumbnail && <LayerCanvas layer={thumbnail} />}</span>
      <span class="file-name">
        <bdi>{pathOf(file)}</bdi>
      </span>
      {outcome && (
        <span class="tip outcome-tag" data-failed={Boolean(outcome.failure)}>
          {outcomeText(outcome)}
        </span>
      )}
    </button>
  );
}
