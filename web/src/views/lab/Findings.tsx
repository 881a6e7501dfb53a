import type { Checked, Pair, Tables } from "../../engine/protocol";
import { setSteps, stepsJson } from "../../state/job/recipe";
import { check, findings, type Subject } from "../../state/lab/check-result";
import { Histogram } from "../charts/Histogram";
import { DataTable } from "../parts/DataTable";
import { capital, count } from "../parts/format";
import { LayerCanvas } from "../parts/LayerCanvas";
import { DitherStepper } from "./DitherStepper";

export function Findings({ origin }: Pick<Subject, "origin">) {
  const subject = findings.value;
  if (subject?.origin !== origin) return null;
  const { name, lend, steps, portrait, verdict, refusal } = subject;
  const crisp = portrait.picture.width < 200 ? " crisp" : "";
  return (
    <section class="stack" aria-label="Findings">
      {refusal ? (
        <p class="wrong" role="alert">
          {refusal}
        </p>
      ) : (
        <p class="verdict" role="status" data-standing={verdict?.standing}>
          {verdict?.mark.explanation ?? "Working out what it is…"}
        </p>
      )}
      {steps !== stepsJson.value && (
        <button type="button" onClick={() => check({ origin, name, lend })}>
          The steps have changed: check again
        </button>
      )}
      {verdict && verdict.details.length > 0 && (
        <div class="numbers">
          <DataTable
            label="Your numbers"
            headings={["Number", "Yours", "Expected"].slice(0, verdict.standing ? 3 : 2)}
            rows={verdict.details.map((row) => [capital(row[0]), ...row.slice(1, verdict.standing ? 3 : 2)])}
          />
        </div>
      )}
      <div class="findings">
        <figure>
          <figcaption>{name}</figcaption>
          <LayerCanvas layer={portrait.picture} label="Your output" class={`backed${crisp}`} />
        </figure>
        {verdict?.first && (
          <figure>
            <figcaption>Differences</figcaption>
            <LayerCanvas layer={verdict.map} label="Difference map" class={crisp} />
            <p class="hint">Orange: yours is higher. Blue: lower.</p>
          </figure>
        )}
        {verdict?.tables && <TableDrawing {...verdict.tables} />}
      </div>
      {verdict && <Figures verdict={verdict} />}
      <Histogram chart={portrait.chart} title="Your output" />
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

function Figures({ verdict: { against, mark, largestError, psnr, first, trace, candidates } }: { verdict: Checked }) {
  return (
    <>
      {first && (
        <dl class="changes">
          <dt>Compared with</dt>
          <dd>{against}</dd>
          <dt>Differing pixels</dt>
          <dd>{count(mark.differing_pixels ?? 0)}</dd>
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
