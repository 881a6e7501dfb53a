import type { Signal } from "@preact/signals";
import type { ComponentChildren } from "preact";

const ICONS = {
  undo: "M7 4 3 8l4 4M3 8h9a4 4 0 0 1 0 8H9",
  redo: "m13 4 4 4-4 4m4-4H8a4 4 0 0 0 0 8h3",
  up: "m5 12 5-5 5 5",
  down: "m5 8 5 5 5-5",
  close: "m5 5 10 10M15 5 5 15",
  plus: "M10 4v12M4 10h12",
  minus: "M4 10h12",
  eye: "M2 10s3-5 8-5 8 5 8 5-3 5-8 5-8-5-8-5Zm8-2a2 2 0 1 0 0 4 2 2 0 0 0 0-4",
  eyedropper: "m10 5 5 5m-4-4-7 7-1 4 4-1 7-7m-2-2 3-3a1.4 1.4 0 0 1 2 2l-3 3",
  clipping: "M10 3 2 17h16ZM10 8v4m0 2v.5",
};

interface IconButtonProps {
  icon: keyof typeof ICONS;
  label: string;
  disabled?: boolean;
  "aria-pressed"?: boolean;
  "aria-describedby"?: string;
  "data-tone"?: string;
  onClick: () => void;
}

export function IconButton({ icon, label, ...rest }: IconButtonProps) {
  return (
    <button type="button" class="icon" aria-label={label} title={label} {...rest}>
      <svg viewBox="0 0 20 20" width="18" height="18" aria-hidden="true">
        <path
          d={ICONS[icon]}
          fill="none"
          stroke="currentColor"
          stroke-width="1.7"
          stroke-linecap="round"
          stroke-linejoin="round"
        />
      </svg>
    </button>
  );
}

/** The props of a button that switches a signal on and off. */
export const toggling = (signal: Signal<boolean>) => ({
  "aria-pressed": signal.value,
  onClick() {
    signal.value = !signal.value;
  },
});

/** Called with the first file, and with all of them. */
type OnFile = (file: File, all: File[]) => void;

interface FileButtonProps {
  children: ComponentChildren;
  onFile: OnFile;
  multiple?: boolean;
}

/** Empties the input, so that the same file can be chosen again. */
export function takeFiles(input: HTMLInputElement): File[] {
  const files = [...(input.files ?? [])];
  input.value = "";
  return files;
}

export function FileButton({ children, onFile, multiple }: FileButtonProps) {
  const take = (event: { currentTarget: HTMLInputElement }) => {
    const files = takeFiles(event.currentTarget);
    if (files[0]) onFile(files[0], files);
  };
  return (
    <label class="button file-button">
      {children}
      <input type="file" multiple={multiple} onChange={take} />
    </label>
  );
}

/** Handlers that keep a dropped file from being opened as the page's image. */
export function takesDrops(onFile: OnFile) {
  return {
    "data-takes-drops": true,
    onDrop(event: DragEvent) {
      const files = [...(event.dataTransfer?.files ?? [])];
      if (!files[0]) return;
      event.preventDefault();
      onFile(files[0], files);
    },
  };
}
