/** The packs that Python starts without. It gets one when it imports a module that is in it. */

import { unzipSync, unzlibSync } from "fflate";
import type { PyodideAPI } from "pyodide";
import { writeFiles } from "../../../pyodide/files.mjs";
import { type Bytes, Refusal } from "../protocol";
import { type Pack, site } from "../site";
import { download, downloadBlocking, whole } from "./downloads";
import { figuresPack } from "./figures-pack";

const AFTER_THE_START_MS = 1000;

export class LatePacks {
  private readonly packs = new Map<Pack, Bytes | "unpacked">();

  constructor(private readonly python: PyodideAPI) {
    python.pyimport("late_imports").install((pack: Pack) => this.unpack(pack));
    // So that a page without a service worker still does its jobs when the connection has gone.
    setTimeout(() => this.fetch("more").catch(() => {}), AFTER_THE_START_MS);
  }

  /** Ahead of the import, which would hold up the whole worker while it downloads. */
  async fetch(pack: Pack): Promise<void> {
    const bytes = this.packs.get(pack) ?? (await download(pack, whole));
    if (!this.packs.has(pack)) this.packs.set(pack, bytes);
  }

  /** matplotlib is no pack that an import fetches, so that a student's own code does not set off its download. */
  async installFigures(onProgress: (share: number) => void): Promise<void> {
    if (this.packs.has("figures")) return;
    let loaded = 0;
    const count = (bytes: number) => {
      loaded += bytes;
      onProgress((0.9 * loaded) / site.runtime.figures.size);
    };
    // It imports much that Tonescope itself does not.
    const [bytes] = await Promise.all([figuresPack(count), this.fetch("more"), this.fetch("lab")]);
    if (this.packs.has("figures")) return;
    this.packs.set("figures", bytes);
    const failure = this.unpack("figures");
    if (failure) {
      this.packs.delete("figures");
      throw new Refusal(failure);
    }
    this.python.runPython("import importlib; importlib.invalidate_caches()");
  }

  /** Gives the reason if it cannot. */
  private unpack(pack: Pack): string | undefined {
    try {
      const bytes = this.packs.get(pack) ?? downloadBlocking(pack);
      if (bytes !== "unpacked") writeFiles(this.python.FS, site.sitePackages, unzipSync(unzlibSync(bytes)));
      this.packs.set(pack, "unpacked");
    } catch (error) {
      return (error as Error).message;
    }
  }
}
