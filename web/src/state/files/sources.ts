/** Where an image comes from, and how each kind gets into an engine. */

import { type Engine, type ImageInfo, type Options, Refusal } from "../../engine/protocol";
import { site, siteUrl } from "../../engine/site";
import { type Again, isSameReading } from "../../machine/workbench";
import { AS_STORED } from "../job/job";

export interface Exercise {
  kind: "matrix" | "counts";
  text: string;
  levels: number;
}
type FileSource = { kind: "file"; file: File; isOfBatch?: boolean } | { kind: "sample"; name: string };
export type Source = FileSource | Exercise;

export const isFileSource = (source: Source): source is FileSource => ["file", "sample"].includes(source.kind);

export async function fileOf(source: FileSource): Promise<File> {
  if (source.kind === "file") return source.file;
  const sample = site.samples.find(({ name }) => name === source.name);
  if (!sample) {
    const names = site.samples.map(({ name }) => name).join(", ");
    throw new Refusal(`There is no sample "${source.name.slice(0, 40)}". Choose from: ${names}.`);
  }
  const response = await fetch(siteUrl(sample.path)).catch(() => null);
  if (!response?.ok) throw new Refusal("The sample could not be downloaded. Check the connection, and try again.");
  return new File([await response.blob()], sample.file);
}

export async function load(
  source: Source,
  engine: Engine,
  image: number,
  options: Options,
  again?: Again,
): Promise<ImageInfo> {
  if (!isFileSource(source)) return engine.ask("open_exercise", { image, ...source }, options);
  const readAs = again?.readAs ?? AS_STORED;
  const reread = (of: number) => engine.ask("open_plane", { image, of, ...readAs }, options);
  const fromOpenFile = again && (await reread(again.of));
  if (fromOpenFile) return fromOpenFile;
  const info = await engine.openFile(image, await fileOf(source), options);
  return (!isSameReading(readAs, AS_STORED) && (await reread(image))) || info;
}
