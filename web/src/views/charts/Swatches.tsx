import type { Swatch } from "../../engine/protocol";
import { count, percent } from "../parts/format";

/** `inkOf` gives the ink that stands for a color. */
export function Swatches({ swatches, inkOf }: { swatches: Swatch[]; inkOf: (color: string) => string }) {
  const total = swatches.reduce((sum, swatch) => sum + swatch.count, 0) || 1;
  return (
    <div class="shares">
      <div class="shares-bar" aria-hidden="true">
        {swatches.map((swatch) => (
          <span key={swatch.name} style={{ background: inkOf(swatch.color), flexGrow: swatch.count / total }} />
        ))}
      </div>
      <ul aria-label="Share of each color">
        {swatches.map((swatch) => (
          <li key={swatch.name} title={`${count(swatch.count)} pixels`}>
            <span class="chip" style={{ background: inkOf(swatch.color) }} />
            <span class="hint">{swatch.name}</span> {percent(swatch.count / total)}
          </li>
        ))}
      </ul>
    </div>
  );
}
