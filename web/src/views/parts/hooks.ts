import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ArgumentsOf, Method, Pair, ResultOf } from "../../engine/protocol";
import { LatestRequest } from "../../state/latest-request";
import { workbench } from "../../state/workbench";

/** Python's latest answer, with the arguments that it answers. Null arguments drop the request under way. */
export function useAnswer<M extends Method>(method: M, args: ArgumentsOf<M> | null, delay = 0) {
  const [answer, setAnswer] = useState<{ args: ArgumentsOf<M>; value?: ResultOf<M>; error?: string } | null>(null);
  const [request] = useState(() => new LatestRequest(method, setAnswer));
  const last = useRef(args);
  if (!isSame(last.current, args)) last.current = args;
  useEffect(() => {
    if (!args) return request.drop();
    const asked = last.current ?? args;
    if (!delay) return void request.ask(asked);
    const timer = setTimeout(() => request.ask(asked), delay);
    return () => clearTimeout(timer);
  }, [last.current, workbench.python.engine.value]);
  useEffect(() => () => request.drop(), []);
  return answer && { ...answer, isCurrent: answer.args === last.current };
}

function isSame(a: object | null, b: object | null): boolean {
  const parts = (args: object) => Object.values(args).flat();
  if (!a || !b) return a === b;
  const [ours, theirs] = [parts(a), parts(b)];
  return ours.length === theirs.length && ours.every((part, index) => part === theirs[index]);
}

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

/** Follows one pointer from its press to its release. */
export function drag(press: PointerEvent, onMove: (event: PointerEvent) => void, onEnd?: () => void): void {
  const target = press.currentTarget as HTMLElement;
  const control = new AbortController();
  target.setPointerCapture(press.pointerId);
  target.addEventListener("pointermove", (event) => event.pointerId === press.pointerId && onMove(event), control);
  const end = () => {
    control.abort();
    onEnd?.();
  };
  for (const type of ["pointerup", "pointercancel"]) target.addEventListener(type, end, control);
}
