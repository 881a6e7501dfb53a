import type { Pair } from "../../engine/protocol";
import type { Box } from "../../state/regions";
import { NumberField } from "./fields";

/** Moving the corner shrinks the box as far as it must, to stay inside `size`. */
export function BoxFields({ box, size, onBox }: { box: Box; size: Pair; onBox: (box: Box) => void }) {
  const most = [size[0] - 1, size[1] - 1, size[0] - box[0], size[1] - box[1]];
  const set = (index: number, value: number) => {
    const [x, y, width, height] = box.with(index, value) as Box;
    onBox([x, y, Math.min(width, size[0] - x), Math.min(height, size[1] - y)]);
  };
  return (
    <div class="box-fields hint">
      {["x", "y", "width", "height"].map((name, index) => (
        <div key={name}>
          <div>{name}</div>
          <NumberField
            aria-label={`Region ${name}`}
            value={box[index] ?? 0}
            min={index < 2 ? 0 : 1}
            max={most[index] ?? 1}
            onValue={(value) => set(index, value)}
          />
        </div>
      ))}
    </div>
  );
}
