/** The files of a drop, with all that its folders hold. */

export interface GivenFile {
  file: File;
  /** Where it lay in a dropped folder, such as "day 1/"; or else empty. */
  folder: string;
}

export const withoutFolders = (files: File[]): GivenFile[] => files.map((file) => ({ file, folder: "" }));
export const pathOf = ({ folder, file }: GivenFile) => folder + file.name;

/** As people number files: f2 comes before f10. */
const byName = new Intl.Collator("en", { numeric: true }).compare;

const entriesOf = ({ items }: DataTransfer) => [...items].flatMap((item) => item.webkitGetAsEntry?.() ?? []);

export const hasFolder = (drop: DataTransfer) => entriesOf(drop).some(({ isDirectory }) => isDirectory);

/** To be called during the drop event, after which the browser lets go of what was dropped. */
export async function droppedFiles(drop: DataTransfer): Promise<GivenFile[]> {
  if (!hasFolder(drop)) return withoutFolders([...drop.files]);
  const entries = entriesOf(drop);
  return filesAmong(entries.length === 1 ? await entriesIn(entries[0] as FileSystemDirectoryEntry) : entries, "");
}

async function entriesIn(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const [reader, entries] = [folder.createReader(), [] as FileSystemEntry[]];
  for (;;) {
    // Each call gives a part: in Chromium, 100 entries.
    const part = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (!part.length) return entries.filter(({ name }) => !name.startsWith("."));
    entries.push(...part);
  }
}

/** A folder's own files come before those of its subfolders. */
async function filesAmong(entries: FileSystemEntry[], folder: string): Promise<GivenFile[]> {
  const sorted = entries.toSorted((a, b) => Number(a.isDirectory) - Number(b.isDirectory) || byName(a.name, b.name));
  const found = sorted.map(async (entry) => {
    if (entry.isDirectory)
      return filesAmong(await entriesIn(entry as FileSystemDirectoryEntry), `${folder}${entry.name}/`);
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ file, folder }];
  });
  return (await Promise.all(found)).flat();
}
