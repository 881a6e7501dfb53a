/**
 * The decoders that Python lacks in the page, for `files/codecs/page.py`.
 *
 * Python calls them in the middle of its work, and cannot wait for a download. So a call to one that is not here yet
 * fails, and starts the download; `withCodecs` then makes the request again.
 */

import charlsUrl from "@cornerstonejs/codec-charls/decodewasm?url";
// As workers, they are bundled alone. A chunk would import this worker's script, which WebKit then runs a second time.
import charlsScript from "@cornerstonejs/codec-charls/decodewasmjs?worker&url";
import openjpegUrl from "@cornerstonejs/codec-openjpeg/decodewasm?url";
import openjpegScript from "@cornerstonejs/codec-openjpeg/decodewasmjs?worker&url";
import libijgUrl from "dcmjs-codecs/build/dcmjs-native-codecs.wasm?url";
import type { PyodideAPI } from "pyodide";
import { heapBytes } from "../../../pyodide/workarounds";
import { type Bytes, Refusal } from "../protocol";

/** Lends the samples to `take`. `bits` is 8 or 16: the room that each gets. */
type Decoder = (coded: Bytes, bits: number, take: (samples: Uint8Array) => void) => void;

const ignore = () => 0;

async function fetched(url: string): Promise<ArrayBuffer> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return response.arrayBuffer();
}

async function cornerstone(script: string, url: string, name: string): Promise<Decoder> {
  const [{ default: start }, wasmBinary] = await Promise.all([
    import(/* @vite-ignore */ script) as Promise<{ default: CornerstoneCodec }>,
    fetched(url),
  ]);
  const Reader = (await start({ wasmBinary, print: ignore, printErr: ignore }))[name];
  if (!Reader) throw new Error(`it has no ${name}`);
  return (coded, _bits, take) => {
    const reader = new Reader();
    reader.getEncodedBuffer(coded.length).set(coded);
    reader.decode();
    take(reader.getDecodedBuffer());
    reader.delete();
  };
}

/** The IJG's library at 8, 12 and 16 bits, with lossless coding. Its package's own script would bring all of dcmjs. */
async function libijg(): Promise<Decoder> {
  const view = (address: number, size: number) => new Uint8Array(codec.memory.buffer, address >>> 0, size);
  const onCodecsException = (address: number, size: number) => {
    throw new Error(new TextDecoder().decode(view(address, size)).split("::").pop());
  };
  // All else that it asks of its host is for logging.
  const host = new Proxy({}, { get: (_, name) => (name === "onCodecsException" ? onCodecsException : ignore) });
  const { instance } = await WebAssembly.instantiate(await fetched(libijgUrl), {
    env: host,
    wasi_snapshot_preview1: host,
  });
  const codec = instance.exports as unknown as DcmjsCodecs;
  codec._initialize();
  const withoutColorConversion = codec.CreateDecoderParameters();
  return (coded, bits, take) => {
    const job = codec.CreateCodecsContext();
    codec.SetBitsAllocated(job, bits);
    codec.SetEncodedBufferSize(job, coded.length);
    view(codec.GetEncodedBuffer(job), coded.length).set(coded);
    codec.DecodeJpeg(job, withoutColorConversion);
    take(view(codec.GetDecodedBuffer(job), codec.GetDecodedBufferSize(job)));
    codec.ReleaseCodecsContext(job);
  };
}

const LOADERS = {
  JPEG: libijg,
  "JPEG-LS": () => cornerstone(charlsScript, charlsUrl, "JpegLSDecoder"),
  // OpenJPEG decodes HTJ2K too.
  "JPEG 2000": () => cornerstone(openjpegScript, openjpegUrl, "J2KDecoder"),
};
type Family = keyof typeof LOADERS;

const decoders = new Map<Family, Decoder>();
/** The download that the last call to a missing decoder started. */
let lastDownload: Promise<unknown> | undefined;

function download(family: Family): void {
  lastDownload = LOADERS[family]().then(
    (decoder) => decoders.set(family, decoder),
    () => {
      throw new Refusal(`The ${family} decoder could not be downloaded. Check the connection, and reload the page.`);
    },
  );
  lastDownload.catch(ignore); // A student's code may have asked, and then nobody waits for it.
}

export function offerCodecs(python: PyodideAPI): void {
  /** From one place in Python's memory to another. Gives what went wrong, if anything did. */
  function decode(family: Family, from: number, codedSize: number, to: number, size: number, bits: number): string {
    const decoder = decoders.get(family);
    if (!decoder) {
      download(family);
      return "its decoder is still being downloaded";
    }
    try {
      decoder(heapBytes(python, from, codedSize), bits, (samples) => {
        if (samples.length !== size) throw new Error("its compressed data is damaged");
        heapBytes(python, to, size).set(new Uint8Array(samples.buffer, samples.byteOffset, size));
      });
      return "";
    } catch (error) {
      decoders.delete(family); // It stopped halfway, and its memory cannot be trusted.
      return error instanceof Error ? error.message : "its compressed data is damaged";
    }
  }
  python.registerJsModule("tonescope_codecs", { decode });
}

/** Makes a request, and again whenever it failed for want of a decoder. */
export async function withCodecs<T>(request: () => Promise<T>): Promise<T> {
  for (let retries = Object.keys(LOADERS).length; ; retries--) {
    const before = lastDownload;
    try {
      return await request();
    } catch (error) {
      if (lastDownload === before || !retries || !(error instanceof Refusal)) throw error;
      await lastDownload;
    }
  }
}
