import { useEffect, useRef } from "preact/hooks";
import type { Comparison, Pair, Tables } from "../../engine/protocol";
import { setSteps } from "../../state/job/recipe";
import type { Line } from "../../state/lab/check-result";
import { Histogram } from "../charts/Histogram";
import { DataTable } from "../parts/DataTable";
import { capital, count } from "../parts/format";
import { LayerCanvas } from "../parts/LayerCanvas";
import { DitherStepper } from "./DitherStepper";

export function Findings({ row: { file, part, verdict, reason }, findings }: Line) {
  const { details = [], portrait, comparison } = findings ?? {};
  const crisp = portrait && portrait.picture.width < 200 ? " crisp" : "";
  const columns = details.some((row) => row[2]) ? 3 : 2;
  const [, headline, rest] = /^((?:Right|Wrong|Unsure)\. |)(.*)/s.exec(reason) ?? [];
  const section = useRef<HTMLElement>(null);
  useEffect(() => section.current?.firstElementChild?.scrollIntoView({ block: "nearest" }), [file, part, reason]);
  return (
    <section ref={section} class="stack" aria-label="Findings">
      <p class="verdict" role={verdict === "unreadable" ? "alert" : "status"} data-standing={verdict}>
        <strong>{headline}</strong>
        {rest}
      </p>
      {details.length > 0 && (
        <div class="numbers">
          <DataTable
            label="Your numbers"
            headings={["Number", "Yours", "Expected"].slice(0, columns)}
            rows={details.map((row) => [capital(row[0]), ...row.slice(1, columns)])}
          />
        </div>
      )}
      {portrait && (
        <div class="findings">
          <figure>
            <figcaption>{[file, part].filter(Boolean).join(", ")}</figcaption>
            <LayerCanvas layer={portrait.picture} label="Your output" class={`backed${crisp}`} />
          </figure>
          {comparison?.first && (
            <figure>
              <figcaption>Differences</figcaption>
              <LayerCanvas layer={comparison.map} label="Difference map" class={crisp} />
              <p class="hint">Orange: yours is higher. Blue: lower.</p>
            </figure>
          )}
          {comparison?.tables && <TableDrawing {...comparison.tables} />}
        </div>
      )}
      {comparison &&
        (verdict === "convention" ? (
          <details>
            <summary>How your way differs from Tonescope's</summary>
            <div class="stack">
              <Figures {...comparison} />
            </div>
          </details>
        ) : (
          <Figures {...comparison} />
        ))}
      {portrait && <Histogram chart={portrait.chart} title="Your output" />}
    </section>
  );
}

function TableDrawing({ top: [across, up], yours, expected }: Tables) {
  const lines = (rows: Pair[][] | null, className: string) =>
    rows?.map((row, channel) => (
      <polyline key={channel} class={className} points={row.map(([x, y]) => `${x / across},${1 - y / up}`).join(" ")} />
    ));
  return (
    <figure class="transfer">
      <figcaption>What each level became</figcaption>
      <svg viewBox="0 0 1 1" role="img" aria-label={`Your table${expected ? ", over the expected one" : ""}`}>
        {lines(expected, "expected")}
        {lines(yours, "yours")}
      </svg>
      <p class="hint">
        Across: 0 to {across} in the original. Up: 0 to {up} in yours.{expected && " The wide, pale line is expected."}
      </p>
    </figure>
  );
}

function Figures({ against, differingPixels, largestError, psnr, first, trace, candidates }: Comparison) {
  return (
    <>
      {first && (
        <dl class="changes">
          <dt>Compared with</dt>
          <dd>{against}</dd>
          <dt>Differing pixels</dt>
          <dd>{count(differingPixels)}</dd>
          <dt>Largest error</dt>
          <dd>{largestError}</dd>
          <dt>PSNR</dt>
          <dd>{psnr?.toFixed(1)} dB</dd>
          <dt>First difference</dt>
          <dd>
            x {first.x}, y {first.y}: yours {first.yours.join(" ")}, expected {first.expected.join(" ")}
          </dd>
        </dl>
      )}
      {trace && (
        <>
          <h2>The expected dither, where yours first departs</h2>
          <DitherStepper working={trace} departure={first} />
        </>
      )}
      {candidates.length > 0 && (
        <details>
          <summary>Candidates, best first</summary>
          <ol class="stack candidates">
            {candidates.map(({ description, differingPixels, steps }) => (
              <li key={description} class="row">
                <span class="grow">
                  {capital(description)}: {count(differingPixels)} pixels differ
                </span>
                <button type="button" onClick={() => setSteps(steps)}>
                  Use these steps
                </button>
              </li>
            ))}
          </ol>
        </details>
      )}
    </>
  );
}
