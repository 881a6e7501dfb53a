/** Drawing an SVG. As an image, it can run no script and fetch nothing. */

import { Refusal } from "./protocol";

export async function loadSvg(file: Blob, name: string): Promise<HTMLImageElement> {
  const root = new DOMParser().parseFromString(await file.text(), "image/svg+xml").documentElement;
  const damaged = new Refusal(`${name} is a damaged SVG drawing. Save it again, or export it as PNG.`);
  if (!(root instanceof SVGSVGElement) || root.querySelector("parsererror")) throw damaged;
  // With no size of its own, browsers would pick 300×150.
  const box = root.viewBox.baseVal;
  const isSized = ["width", "height"].some((side) => /^[^%]+$/.test(root.getAttribute(side) ?? ""));
  if (!isSized && box?.width) {
    root.setAttribute("width", String(Math.ceil(box.width)));
    root.setAttribute("height", String(Math.ceil(box.height)));
  }
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" }));
  try {
    await new Promise((resolve, reject) => Object.assign(image, { onload: resolve, onerror: () => reject(damaged) }));
    return image;
  } finally {
    URL.revokeObjectURL(image.src);
  }
}
