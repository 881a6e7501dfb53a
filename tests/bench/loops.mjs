// Floyd–Steinberg in JavaScript, as fast as we could make it with the same output as ours. It runs in the peers' page.

/**
 * Source for one pixel. Its errors stay in variables: `ahead` for the next pixel, `left` and `under` for the row below.
 * Only finished sums go to `row`. The variables end in `name`, so that several rows or channels can be under way.
 */
const pixel = (name, at, slot, step, below) => `{
  const old = row[${slot} + ${step}] + ahead${name}, isWhite = +(old > 127.5), error = old - LEVELS[isWhite];
  result[${at}] = -isWhite;
  ahead${name} = error * 0.4375;
  row[${slot}] = left${name} + error * 0.1875;
  left${name} = under${name} + error * 0.3125;
  under${name} = source[${at} + ${below} + ${step}] + error * 0.0625;
}`;

/** The sizes and the arrays are built into the code, which spares it most checks. */
function compiled(arrays, body) {
  const constants = `const { source, result, row } = arrays, LEVELS = new Float64Array([0, 255]);`;
  return new Function("arrays", `${constants} return () => { ${body} };`)(arrays);
}

/** With `rows` under way at once, each two pixels behind the one above. `height` must be a multiple of it. */
export function grayLoop(levels, width, height, rows) {
  const [source, result] = [new Uint8Array(levels.length + width + 1), new Uint8Array(levels.length)];
  const row = new Float64Array(width + 2);
  source.set(levels);
  const each = (write) => Array.from({ length: rows }, (_, lane) => write(lane, `(x - ${2 * lane})`)).join("\n");
  const visit = (lane, x) => pixel(lane, `start${lane} + ${x}`, x, 1, width);
  const nearEdge = each(
    (lane, x) =>
      `if (${x} >= 0 && ${x} < ${width}) ${visit(lane, x)} if (${x} === ${width - 1}) row[${width}] = left${lane};`,
  );
  const run = compiled(
    { source, result, row },
    `for (let y = 0; y < ${height}; y += ${rows}) {
    ${each((lane) => `const start${lane} = (y + ${lane}) * ${width};`)}
    ${each((lane) => `let ahead${lane} = 0, left${lane} = 0, under${lane} = source[start${lane} + ${width}];`)}
    let x = 0;
    for (; x < ${2 * rows}; x++) { ${nearEdge} }
    for (; x < ${width - 1}; x++) { ${each(visit)} }
    for (; x < ${width + 2 * rows}; x++) { ${nearEdge} }
  }`,
  );
  return () => {
    row.set(levels.subarray(0, width), 1);
    run();
    return result;
  };
}

/** To the 8 corner colors, in place, on RGBA that has two spare rows. */
export function cornerLoop(width, height) {
  const [pixels, row] = [new Uint8Array(4 * width * (height + 2)), new Float64Array(4 * width + 8)];
  const each = (write) => [0, 1, 2].map(write).join("\n");
  const run = compiled(
    { source: pixels, result: pixels, row },
    `for (let start = 0; start < ${4 * width * height}; start += ${4 * width}) {
    ${each((lane) => `let ahead${lane} = 0, left${lane} = 0, under${lane} = source[start + ${4 * width + lane}];`)}
    for (let x = 0; x < ${4 * width}; x += 4) { ${each((lane) => pixel(lane, `start + x + ${lane}`, `x + ${lane}`, 4, 4 * width))} }
    ${each((lane) => `row[${4 * width + lane}] = left${lane};`)}
  }`,
  );
  return (rgba) => {
    pixels.set(rgba);
    row.set(rgba.subarray(0, 4 * width), 4);
    run();
    rgba.set(pixels);
  };
}
