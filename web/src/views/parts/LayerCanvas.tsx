import type { CSSProperties } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Layer } from "../../engine/protocol";

interface Props {
  layer: Layer | ImageBitmap;
  /** Without one, the canvas only decorates another. */
  label?: string;
  class?: string;
  style?: CSSProperties;
}

export function LayerCanvas({ layer, label, ...rest }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const colorSpace = "screen" in layer ? layer.screen : "srgb";
  useLayoutEffect(() => {
    const { width, height } = layer;
    const drawing = Object.assign(canvas.current as HTMLCanvasElement, { width, height }).getContext("2d", {
      colorSpace,
    });
    if ("rgba" in layer) {
      const pixels = new ImageData(new Uint8ClampedArray(layer.rgba.buffer), width, height, { colorSpace });
      drawing?.putImageData(pixels, 0, 0);
    } else drawing?.drawImage(layer, 0, 0);
  }, [layer]);
  return (
    <canvas
      key={colorSpace}
      ref={canvas}
      {...rest}
      {...(label ? { role: "img", "aria-label": label } : { "aria-hidden": true })}
    />
  );
}
