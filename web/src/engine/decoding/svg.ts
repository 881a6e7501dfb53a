/** Drawing an SVG, which only the main thread can. As an image, it can run no script and fetch nothing. */

import { type Ask, type ImageInfo, Refusal } from "../protocol";
import { canvasIsFaithful, canvasRefusal, sendTiles, TILE } from "./tiles";

async function loadSvg(file: File): Promise<HTMLImageElement> {
  const root = new DOMParser().parseFromString(await file.text(), "image/svg+xml").documentElement;
  const damaged = new Refusal(`${file.name} is a damaged SVG drawing. Save it again, or export it as PNG.`);
  if (!(root instanceof SVGSVGElement) || root.querySelector("parsererror")) throw damaged;
  // With no size of its own, browsers would pick 300×150.
  const box = root.viewBox.baseVal;
  const isSized = ["width", "height"].some((side) => /^[^%]+$/.test(root.getAttribute(side) ?? ""));
  if (!isSized && box?.width) {
    root.setAttribute("width", String(Math.ceil(box.width)));
    root.setAttribute("height", String(Math.ceil(box.height)));
  }
  const image = new Image();
  // From a blob: address, a drawing with <foreignObject> could not be read back.
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(root))}`;
  await new Promise((resolve, reject) => Object.assign(image, { onload: resolve, onerror: () => reject(damaged) }));
  return image;
}

export async function openSvg(ask: Ask, image: number, file: File): Promise<ImageInfo> {
  const drawing = await loadSvg(file);
  const size = { width: drawing.naturalWidth, height: drawing.naturalHeight };
  if (!canvasIsFaithful()) throw canvasRefusal(file.name);
  const canvas = Object.assign(document.createElement("canvas"), {
    width: Math.min(TILE, size.width),
    height: Math.min(TILE, size.height),
  });
  // A canvas multiplies color by alpha. In 16-bit floats, where there are any, that loses nothing.
  const pen = canvas.getContext("2d", { willReadFrequently: true, colorType: "float16" }) as CanvasRenderingContext2D;
  const info = await sendTiles(ask, image, file.name, size, (x, y, width, height) => {
    pen.clearRect(0, 0, width, height);
    pen.drawImage(drawing, -x, -y, size.width, size.height);
    try {
      return new Uint8Array(pen.getImageData(0, 0, width, height).data.buffer);
    } catch {
      throw canvasRefusal(file.name);
    }
  });
  info.notices.push(`The SVG drawing was rendered by this browser at ${info.width}×${info.height}.`);
  const isExact = (pen.getContextAttributes?.() as { colorType?: string } | undefined)?.colorType === "float16";
  if (info.hasAlpha && !isExact) info.notices.push("Its canvas rounds the colors of partly transparent pixels.");
  return info;
}
