import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { Pair } from "../../engine/protocol";

/** In CSS pixels. */
export function useSize(element: RefObject<HTMLElement | null>): Pair {
  const [size, setSize] = useState<Pair>([0, 0]);
  useLayoutEffect(() => {
    const target = element.current as HTMLElement;
    const measure = () => setSize([target.clientWidth, target.clientHeight]);
    const observer = new ResizeObserver(measure);
    observer.observe(target);
    measure();
    return () => observer.disconnect();
  }, []);
  return size;
}
