/** The table of measurements: of the open file, or of all files of the batch. */

import type { Measured, TableForms } from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { chartSettings } from "../display";
import { batchFiles, withBatchFile } from "../files/batch";
import { pathOf } from "../files/dropped";
import { ofImage } from "../files/saving";
import { batchLink, jobLink } from "../job/link";
import { image, workbench } from "../workbench";
import { Report } from "./report";

export const measurements = new Report<TableForms & { notices: string[] }>();

const DECIMAL_MARK = (0.5).toLocaleString().includes(",") ? "," : ".";

function markedRegion() {
  const [{ region }, info] = [chartSettings.peek(), image.peek()?.info];
  return region && info ? { region, size: [info.width, info.height] as [number, number] } : null;
}

function measureOpenFile(task: Task): Promise<Measured> {
  return ofImage(task, (engine, view) => {
    const name = image.peek()?.info.name ?? "";
    return engine.ask("measure", { image: view.image, name, link: jobLink(), marked: markedRegion() }, task);
  });
}

/** One file is in memory at a time. One that fails gets a row with the reason. */
async function measureBatch(task: Task): Promise<Measured> {
  const asked = await workbench.onceSettled(task, async () => ({ link: batchLink.peek(), marked: markedRegion() }));
  const [files, parts] = [batchFiles.peek(), [] as Measured[]];
  for (const [index, each] of files.entries()) {
    const name = pathOf(each);
    task.title.value = `Measuring ${index + 1} of ${files.length}: ${name}`;
    try {
      parts.push(
        await withBatchFile(files, index, task, (engine, image, options) =>
          engine.ask("measure", { image, name, ...asked }, options),
        ),
      );
    } catch (error) {
      task.signal.throwIfAborted();
      parts.push({ rows: [{ file: name, error: (error as Error).message }], notices: [] });
    }
  }
  return { rows: parts.flatMap(({ rows }) => rows), notices: parts.flatMap(({ notices }) => notices) };
}

export function measure(): void {
  measurements.clear();
  measurements.start("Measuring", async (task) => {
    const isBatch = batchFiles.peek().length > 0;
    const measured = await (isBatch ? measureBatch : measureOpenFile)(task);
    const name = isBatch ? "tonescope" : (image.peek()?.info.name ?? "");
    const forms = await workbench.ask("table_forms", { measured, name, decimal_mark: DECIMAL_MARK }, task);
    return { ...forms, notices: measured.notices };
  });
}
