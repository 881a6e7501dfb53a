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
