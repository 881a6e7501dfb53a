/** The figure for a report: how it looks, its preview, and saving it. */

import { signal } from "@preact/signals";
import type { ArgumentsOf, FigureLook, SavedFile } from "../../engine/protocol";
import type { Task } from "../../machine/tasks";
import { withFile } from "../../machine/workbench";
import { chartSettings } from "../display";
import { ofImage, saveBlob } from "../files/saving";
import { jobLink } from "../job/link";
import { Report } from "./report";

export type FigureFormat = Exclude<ArgumentsOf<"figure">["format"], "preview">;

export const look = signal<Omit<FigureLook, "region">>({
  pictures: true,
  bins: null,
  shares: false,
  cumulative: false,
  log: false,
});
/** An image whose histogram is laid over the last one. */
export const secondImage = signal<File | null>(null);
export const preview = new Report<SavedFile>();
export const savedFigure = new Report<SavedFile>();

function drawn(format: FigureFormat | "preview", task: Task): Promise<SavedFile> {
  return ofImage(task, async (engine, view) => {
    task.title.value = "Getting the drawing library, which is needed only once";
    await engine.ask("prepare_figures", {}, task);
    [task.title.value, task.share.value] = ["Drawing the figure", 0];
    const asked = { image: view.image, link: jobLink(), look: { ...look.peek(), region: chartSettings.peek().region } };
    const draw = (other: number | null) => engine.ask("figure", { ...asked, other, format }, task);
    const second = secondImage.peek();
    return second ? withFile(engine, second, task, draw) : draw(null);
  });
}

export const drawPreview = () => preview.start("Drawing the figure", (task) => drawn("preview", task));

export function saveFigure(format: FigureFormat): void {
  savedFigure.start("Drawing the figure", async (task) => {
    const saved = await drawn(format, task);
    saveBlob(saved.name, [saved.data]);
    return saved;
  });
}
