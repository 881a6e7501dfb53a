/** The packs that Python starts without. It gets one when it imports a module that is in it. */

import { unzipSync, unzlibSync } from "fflate";
import type { PyodideAPI } from "pyodide";
import { writeFiles } from "../../../pyodide/files.mjs";
import type { Bytes } from "../protocol";
import { type Pack, site } from "../site";
import { download, downloadBlocking, whole } from "./downloads";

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
