import type { Verdict } from "../../engine/lab-protocol";
import { type Checked, checked, checkFile } from "../../state/checking";
import { setSteps } from "../../state/recipe";
import { Histogram } from "../charts/Histogram";
import { FileButton, takesDrops } from "../parts/buttons";
import { capital, count } from "../parts/format";
import { LayerCanvas } from "../parts/LayerCanvas";

export function CheckResult() {
  return (
    <div class="stack" {...takesDrops(checkFile)}>
      <div class="stack drop-zone roomy">
        <p>Keep the original open, and drop your program's output here.</p>
        <FileButton onFile={checkFile}>Choose your result</FileButton>
      </div>
      <Findings origin="file" />
    </div>
  );
}

export function Findings({ origin }: Pick<Checked, "origin">) {
  if (checked.value?.origin !== origin) return null;
  const { name, portrait, verdict, refusal } = checked.value;
  const crisp = portrait.picture.width < 200 ? " crisp" : "";
  return (
    <section class="stack" aria-label="Findings">
      {refusal ? (
        <p class="wrong" role="alert">
          {refusal}
        </p>
      ) : (
        <p class="verdict" role="status">
          {verdict?.sentence ?? "Trying the known operations…"}
        </p>
      )}
      <div class="findings">
        <figure>
          <figcaption>{name}</figcaption>
          <LayerCanvas layer={portrait.picture} label="Your output" class={`backed${crisp}`} />
        </figure>
        {verdict && verdict.differingPixels > 0 && (
          <figure>
            <figcaption>Differences</figcaption>
            <LayerCanvas layer={verdict.map} label="Difference map" class={crisp} />
            <p class="hint">Orange: yours is higher. Blue: lower.</p>
          </figure>
        )}
      </div>
      {verdict && <Figures verdict={verdict} />}
      <Histogram chart={portrait.chart} title="Your output" />
    </section>
  );
}

function Figures({
  verdict: { against, differingPixels, largestError, psnr, first, candidates },
}: {
  verdict: Verdict;
}) {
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
    </>
  );
}
