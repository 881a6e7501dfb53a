import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

interface Props {
  title: string;
  /** What the button shows in place of the title, where there is little room. */
  sign?: string;
  children: ComponentChildren;
}

/** A press on anything in it closes it, except on what has the class "stays". */
export function Menu({ title, sign, children }: Props) {
  const [isOpen, setOpen] = useState(false);
  const opener = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (!isOpen) return;
    const control = new AbortController();
    const close = () => {
      if (opener.current?.parentElement?.contains(document.activeElement)) opener.current.focus();
      setOpen(false);
    };
    // A file input must outlive its click, to hear which file was chosen.
    const stays = ({ target }: Event) =>
      target === opener.current || (target as Element).closest(".menu :is(.file-button, .stays)");
    addEventListener("click", (event) => stays(event) || close(), control);
    addEventListener("change", ({ target }) => (target as Element).closest(".stays") || close(), control);
    addEventListener("keydown", (event) => event.key === "Escape" && close(), control);
    return () => control.abort();
  }, [isOpen]);
  return (
    <div class="menu">
      <button
        ref={opener}
        type="button"
        aria-label={sign && title}
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
      >
        {sign ?? title}
      </button>
      <div hidden={!isOpen}>{children}</div>
    </div>
  );
}
