/** Fetching the runtime's files. One that is late, cut off or missing is refused by name. */

import { type Bytes, Refusal } from "../protocol";
import { type RuntimeFile, runtimeUrl, site } from "../site";

const STALLED_MS = 30_000;
// A download that blocks cannot be watched, so it gets a time for the whole: that of a very slow line.
const SLOWEST_BYTES_PER_MS = 20;

export const fileName = (role: RuntimeFile) => site.runtime[role].path.replace(/.*\//, "");

const refusal = (role: RuntimeFile, { message }: Error) =>
  new Refusal(`${fileName(role)} could not be downloaded (${message}). Check the connection.`);

function checkSize(role: RuntimeFile, received: number): void {
  if (received !== site.runtime[role].size) throw new Error("it arrived incomplete");
}

/** Gives what `read` makes of the file's body, which it is handed as that arrives. */
export async function download<T>(
  role: RuntimeFile,
  read: (body: ReadableStream<Bytes>) => Promise<T>,
  onBytes: (count: number) => void = () => {},
): Promise<T> {
  const control = new AbortController();
  const watch = () => setTimeout(() => control.abort(new Error("the connection stalled")), STALLED_MS);
  let timer = watch();
  let received = 0;
  const counter = new TransformStream<Bytes, Bytes>(
    {
      transform(chunk, out) {
        clearTimeout(timer);
        timer = watch();
        received += chunk.length;
        onBytes(chunk.length);
        out.enqueue(chunk);
      },
    },
    undefined,
    { highWaterMark: Number.POSITIVE_INFINITY },
  );
  const result = read(counter.readable);
  result.catch(() => {}); // A failed download names its own cause better.
  try {
    const response = await fetch(runtimeUrl(role), { signal: control.signal });
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    await response.body.pipeTo(counter.writable);
    checkSize(role, received);
  } catch (error) {
    throw refusal(role, error as Error);
  } finally {
    clearTimeout(timer);
  }
  return result;
}

export const whole = async (body: ReadableStream<Bytes>) => new Uint8Array(await new Response(body).arrayBuffer());
export const inflated = (body: ReadableStream<Bytes>) => whole(body.pipeThrough(new DecompressionStream("deflate")));

/** For Python's `import`, which cannot wait in any other way. Only a worker may do this. */
export function downloadBlocking(role: RuntimeFile): Bytes {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", runtimeUrl(role), false);
    request.responseType = "arraybuffer";
    request.timeout = STALLED_MS + site.runtime[role].size / SLOWEST_BYTES_PER_MS;
    try {
      request.send();
    } catch {
      throw new Error("there was no answer");
    }
    if (request.status !== 200) throw new Error(`the server answered ${request.status}`);
    checkSize(role, request.response.byteLength);
    return new Uint8Array(request.response);
  } catch (error) {
    throw refusal(role, error as Error);
  }
}
