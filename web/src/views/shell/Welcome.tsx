import { site, siteUrl } from "../../engine/site";
import { trySample } from "../../state/job/goals";

export function Welcome() {
  return (
    <section class="welcome panel" aria-labelledby="welcome">
      <div class="invitation">
        <h2 id="welcome">Drop an image anywhere</h2>
        <p>
          Read its histogram, then stretch, equalize, match, threshold or dither it. Python does the work in this
          browser, and your image never leaves the device.
        </p>
        <button type="button" class="primary" onClick={() => document.getElementById("open")?.click()}>
          Choose a file
        </button>
        <p class="hint">Or paste one. JPEG, PNG, TIFF, HEIC, DICOM and more, to 16 bits.</p>
      </div>
      <h3>Or try a sample</h3>
      <Samples />
    </section>
  );
}

export function Samples({ onChosen }: { onChosen?: () => void }) {
  return (
    <ul class="samples">
      {site.samples.map(({ name, title, credit, thumbnail }) => (
        <li key={name}>
          <button
            type="button"
            onClick={() => {
              trySample(name);
              onChosen?.();
            }}
          >
            <img src={siteUrl(thumbnail)} alt="" width="240" height="180" loading="lazy" draggable={false} />
            {title}
          </button>
          <p class="hint">{credit}</p>
        </li>
      ))}
    </ul>
  );
}
