/** Where an image comes from, and how each kind gets into an engine. */

import { type Engine, type ImageInfo, type Options, Refusal } from "../../engine/protocol";
import { site, siteUrl } from "../../engine/site";

export interface Exercise {
  kind: "matrix" | "counts";
  text: string;
  levels: number;
}
/** Another plane or depth of a file, which the engine may still hold as the image `of`. */
type PlaneChoice = { of: number; plane: number; bits: number | null };
type FileSource = ({ kind: "file"; file: File } | { kind: "sample"; name: string }) & { choice?: PlaneChoice };
export type Source = FileSource | Exercise;

export const isFileSource = (source: Source): source is FileSource => ["file", "sample"].includes(source.kind);

/** The same for every plane and depth of a file. */
export const originOf = (source?: Source) =>
  source?.kind === "file" ? source.file : source?.kind === "sample" ? source.name : source;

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

export async function load(source: Source, engine: Engine, image: number, options: Options): Promise<ImageInfo> {
  if (!isFileSource(source)) return engine.ask("open_exercise", { image, ...source }, options);
  const { choice } = source;
  const chosen = (of?: number) =>
    choice && engine.ask("open_plane", { image, ...choice, of: of ?? choice.of }, options);
  const fromOpenFile = await chosen();
  if (fromOpenFile) return fromOpenFile;
  const info = await engine.openFile(image, await fileOf(source), options);
  return (await chosen(image)) ?? info;
}
