/** Follows one pointer from its press to its release. Not the right button, whose release a menu may swallow. */
export function drag(press: PointerEvent, onMove: (event: PointerEvent) => void, onEnd?: () => void): void {
  if (press.button) return;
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
