import { useState } from "preact/hooks";
import type { Departure, TraceWorking, Visit } from "../../engine/protocol";
import { DataTable } from "../parts/DataTable";
import { Slider } from "../parts/fields";
import { trimmed } from "../parts/format";
import { Scroller } from "../parts/Scroller";

interface Props {
  working: TraceWorking;
  /** The pixel to start at, and what the student has there. */
  departure?: Departure | null;
}

export function DitherStepper({ working: { start, left, top, visits, divisor, isPart, source }, departure }: Props) {
  const isDeparture = ({ x, y }: Visit) => x === departure?.x && y === departure.y;
  const [wanted, setIndex] = useState(Math.max(0, visits.findIndex(isDeparture)));
  const index = Math.min(wanted, visits.length - 1);
  const visit = visits[index];
  if (!visit) return null;

  // A replay of Python's record: no value is computed here.
  const cells = start.map((row) => row.map((value) => ({ value, role: "" })));
  const put = (x: number, y: number, value: number, role: string) =>
    Object.assign(cells[y - top]?.[x - left] ?? {}, { value, role });
  for (const each of visits.slice(0, index + 1)) {
    put(each.x, each.y, each.new, each === visit ? "current" : "done");
    for (const { x, y, value } of each.shares) put(x, y, value, each === visit ? "receiver" : "");
  }
  return (
    <>
      {isPart && (
        <p class="hint">
          This part of the image starts at x {left}, y {top}. Its numbers are those of the whole run.
        </p>
      )}
      <Scroller label="Pixels after this visit">
        <table class="pixels" aria-label="Pixels after this visit">
          <tbody>
            {cells.map((row, y) => (
              <tr key={y}>
                {row.map(({ value, role }, x) => (
                  <td key={x} class={role}>
                    {trimmed(value, 1)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      <div class="row">
        <button type="button" disabled={index === 0} onClick={() => setIndex(index - 1)}>
          Previous pixel
        </button>
        <button type="button" disabled={index === visits.length - 1} onClick={() => setIndex(index + 1)}>
          Next pixel
        </button>
        <Slider aria-label="Pixel" max={visits.length - 1} value={index} onValue={setIndex} />
      </div>
      <p class="verdict" aria-live="polite">
        Pixel x {visit.x}, y {visit.y}: old value {trimmed(visit.old)}, new value {trimmed(visit.new)}, error{" "}
        {trimmed(visit.error)}.{isDeparture(visit) && ` Your result has ${departure?.yours.join(" ")} here.`}
      </p>
      {visit.shares.length > 0 && (
        <DataTable
          label="Shares of the error"
          headings={["Neighbor", "Weight", "Share", "Becomes"]}
          rows={visit.shares.map(({ x, y, weight, share, value }) => [
            `x ${x}, y ${y}`,
            `${weight}/${divisor}`,
            trimmed(share),
            trimmed(value),
          ])}
        />
      )}
      {visit.dropped > 0 && <p class="hint">Shares that fall outside the image, and are dropped: {visit.dropped}.</p>}
      <details>
        <summary>The code that does this</summary>
        <Scroller label="Source of the loop">
          <pre class="printed">{source}</pre>
        </Scroller>
      </details>
    </>
  );
}
