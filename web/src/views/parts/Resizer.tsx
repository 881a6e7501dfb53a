import type { Signal } from "@preact/signals";
import { clamp } from "../../state/clamp";
import { drag } from "./drag";
import { onKeys } from "./keys";

interface Props {
  label: string;
  /** In CSS pixels; null while the style sheet decides. */
  size: Signal<number | null>;
  measured: () => number;
  isWidth?: boolean;
}

const LEAST = { width: 420, height: 90 };

/** An edge to drag: the left one of a width, or the lower one of a height. */
export function Resizer({ label, size, measured, isWidth }: Props) {
  const [least, most] = isWidth ? [LEAST.width, innerWidth - 280] : [LEAST.height, Math.round(0.6 * innerHeight)];
  const set = (wanted: number) => {
    size.value = Math.round(clamp(wanted, least, most));
  };
  const press = (event: PointerEvent) => {
    const start = measured();
    drag(event, ({ clientX, clientY }) => set(start + (isWidth ? event.clientX - clientX : clientY - event.clientY)));
  };
  const key = onKeys(([right, down]) => set(measured() + 20 * (down - right)));
  return (
    <hr
      class="resizer"
      tabIndex={0}
      aria-label={label}
      aria-orientation={isWidth ? "vertical" : "horizontal"}
      aria-valuemin={least}
      aria-valuemax={most}
      aria-valuenow={size.value ?? least}
      onPointerDown={press}
      onKeyDown={key}
    />
  );
}
