/** The buttons Measure and Figure. Their dialogs are fetched when one is first pressed. */

import { signal } from "@preact/signals";
import type { ComponentType } from "preact";
import { problem } from "../../state/messages";
import { latestSource } from "../../state/workbench";

type Dialogs = typeof import("./dialogs");

const opened = signal<ComponentType<{ onClose: () => void }> | null>(null);

async function open(name: keyof Dialogs): Promise<void> {
  try {
    opened.value = (await import("./dialogs"))[name];
  } catch {
    problem.value = "This part of the page could not be downloaded. Check the connection, and reload the page.";
  }
}

export function ReportButtons() {
  const disabled = !latestSource.value;
  return (
    <>
      <button
        type="button"
        title="A table of areas and values"
        disabled={disabled}
        onClick={() => open("MeasureDialog")}
      >
        Measure
      </button>
      <button type="button" title="A figure for a report" disabled={disabled} onClick={() => open("FigureDialog")}>
        Figure
      </button>
    </>
  );
}

export function ReportDialog() {
  const Opened = opened.value;
  const close = () => {
    opened.value = null;
  };
  return Opened && <Opened onClose={close} />;
}
