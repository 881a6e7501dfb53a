import { readFileSync } from "node:fs";
import { App } from "./support/app.mjs";
import { expect, onDisk, test } from "./support/fixtures.mjs";

const column = async (app, table, index) => (await app.rows(table)).map((row) => row[index]).join(" ");

async function type(app, text) {
  await app.field("Exercise").fill(text);
  await app.button("Use as the image").click();
}

test("the 3-bit table's working is shown, compared, copied and linked", async ({ app, page, host, shared }) => {
  await app.visit();
  await app.reach("empty");
  expect(host.paths.join()).not.toMatch(/Lab|lab\.bin/);
  await app.button("Lab").click();
  await app.button("3-bit table").click();
  await expect.poll(() => column(app, "Working", 5)).toBe("1 3 5 6 6 7 7 7");
  expect((await app.rows("Working"))[1]).toEqual(["1", "1023", "0.2498", "1813", "3.10", "3"]);
  expect(await column(app, "New histogram", 1)).toBe("0 790 0 1023 0 850 985 448");
  await expect(page.locator("math mfrac")).toBeVisible();
  await expect(page.getByText(/L is the number of levels.*N is the number of pixels/)).toBeVisible();
  await expect(page.getByText("An equalized histogram is not flat.")).toBeVisible();
  expect(await column(app, "Rules side by side", 2)).toBe("1 3 4 5 6 6 6 7");
  await expect(page.getByRole("table", { name: "Rules side by side" }).locator("td:nth-child(3) mark")).toHaveText([
    "4",
    "5",
    "6",
    "6",
  ]);
  for (const [kind, line] of Object.entries({
    CSV: "1,1023,0.2498,1813,3.10,3\n",
    Markdown: "| 1 | 1023 | 0.2498 |",
    LaTeX: "3.10 & 3 \\\\",
  })) {
    expect(await app.copied(`Copy the working as ${kind}`)).toContain(line);
  }

  const link = await app.copied("Copy link");
  const student = new App(await shared.newTab(), link);
  await student.visit();
  await expect.poll(() => column(student, "Working", 5)).toBe("1 3 5 6 6 7 7 7");
  await student.page.close();

  await app.visit(
    [{ op: "match", target: [0, 0, 0, 0.15, 0.2, 0.3, 0.2, 0.15], levels: 8 }],
    "&view=lab&counts=790+1023+850+656+329+245+122+81&levels=8",
  );
  await expect.poll(async () => (await app.rows("Working")).map((row) => row.at(-1)).join(" ")).toBe("3 4 5 6 6 7 7 7");
});

test("a matrix is typed in any usual way, and a slip in it is pointed at", async ({ app, page, py }) => {
  await app.visit([{ op: "stretch" }], "&view=lab");
  await app.field("Number of levels").fill("8");
  for (const text of ["2 3\n4 6", "2\t3\r\n4\t6\r\n", "2,3\n4,6", "2;3\n4;6", "[[2, 3], [4, 6]]", "A = [2 3; 4 6];"]) {
    await type(app, text);
    expect(await py("pixels_of(data)", { data: await app.download() }), text).toEqual([
      [0, 2],
      [4, 7],
    ]);
  }
  await expect(page.getByRole("table", { name: "Working" })).toContainText("1.75");
  const selected = () =>
    app
      .field("Exercise")
      .evaluate(({ value, selectionStart, selectionEnd }) => value.slice(selectionStart, selectionEnd));
  for (const [text, message, row] of [
    ["1 2\n3 4\n5\n6 7", /row 3/i, "5"],
    ["1 2\n3 8", /row 2, column 2/i, "3 8"],
  ]) {
    await type(app, text);
    await expect(app.alert).toContainText(message);
    expect(await selected()).toBe(row);
  }
  await app.button("5×5 matrix").click();
  await expect(app.canvas("Original, 5 by 5")).toBeVisible();
});

test("the window slides along the PDF, and dithering goes pixel by pixel", async ({ app, page }) => {
  await app.visit(
    [{ op: "multilevel_threshold", half_window: 1, threshold: 0.05, levels: 8 }],
    "&view=lab&counts=1+1+10+4+1+1+1+1&levels=8",
  );
  await app.field("Level k").fill("2");
  await expect(page.getByText("mean v = 0.250000")).toBeVisible();
  await expect(page.getByText("2 is a maximum.")).toBeVisible();
  await app.field("Level k").press("ArrowRight");
  await expect(page.getByText("A level in the window is taller, at 0.500000.")).toBeVisible();
  await expect(page.getByText("3 is not a maximum.")).toBeVisible();

  await app.visit([{ op: "dither" }], `&view=lab&${new URLSearchParams({ matrix: "96 100 0\n10 20 30" })}`);
  await expect(page.getByText("old value 96, new value 0, error 96.")).toBeVisible();
  expect(await column(app, "Shares of the error", 2)).toBe("42 30 6");
  await app.button("Next pixel").click();
  await expect(page.getByText("old value 142, new value 255, error -113.")).toBeVisible();
  expect(await column(app, "Shares of the error", 1)).toBe("7/16 3/16 5/16 1/16");
});

test("a student's result is named, with its differences", async ({ app, page, py }) => {
  const image = "photo('camera.png')";
  const findings = page.getByRole("region", { name: "Findings" });
  const check = async (code, kind = "png") =>
    app.drop(
      [onDisk(`mine.${kind}`, await py(`x = ${image}; by_pillow(${code}, kind)`, { kind }))],
      page.locator(".lab .drop-zone"),
    );
  await app.visit([], "&view=lab&sample=camera");
  await app.button("Check my result").click();
  await check("loops.equalize(x, 'truncate')");
  const [[y, x], psnr] = await py(`
    ours, usual = (loops.equalize(${image}, rule) for rule in ("truncate", "textbook"))
    np.argwhere(ours != usual)[0], cv2.PSNR(ours, usual)`);
  await expect(findings).toContainText(
    "Right. The task seems to be histogram equalization. Your program did that in its own way: equalization with truncation.",
  );
  await page.getByText("How your way differs").click();
  await expect(findings).toContainText(`Largest error1PSNR${psnr.toFixed(1)} dBFirst differencex ${x}, y ${y}:`);
  await expect(app.canvas("Difference map")).toBeVisible();
  for (const [code, kind, words] of [
    ["loops.equalize(x, 'textbook')", "jpeg", "then saved as JPEG"],
    ["x + 50", "png", "wrap"],
    ["noise(512, 512)", "png", "Nothing fits"],
    ["x[::2, ::2]", "png", "nowhere at that size"],
  ]) {
    await check(code, kind);
    await expect(findings).toContainText(words);
  }
});

test("a student's Python runs, fails, is stopped and is kept, and never touches the main view", async ({
  app,
  page,
  py,
}) => {
  const [editor, printed] = [app.field("Python code"), page.getByRole("log")];
  await app.visit([{ op: "invert" }], "&view=lab&matrix=10+20+30+40");
  await app.runCode(
    "def process(image):\n    print('<b>', image.sum(), np.random.default_rng(0).integers(1))\n    return ts.equalize(image)",
  );
  await expect(printed).toHaveText("<b> 100 0");
  await expect(app.notice("something else: equalization by the textbook rule")).toBeVisible();
  await expect(app.canvas("Histogram: your output")).toBeVisible();
  expect(await py("decoded(data, 'L')", { data: await app.drawn(app.canvas("Your output")) })).toEqual([
    [64, 128, 191, 255],
  ]);

  await app.runCode("def process(image):\n    print(ts.equalize.__doc__, ts.Recipe.apply.__doc__)\n    return image");
  await expect(printed).toContainText(/"opencv": The pixels of the darkest level.*Run the steps on an image/s);

  await app.runCode("def process(image):\n\n    return 1 / 0");
  await expect(printed).toContainText(/line 3, in process.*ZeroDivisionError/s);
  const endless = "def process(image):\n    image[:] = 0; ts.invert = np.array = None\n    while True: print('again')";
  await app.runCode(endless);
  await expect(printed).toContainText("again");
  expect(await py("pixels_of(data)", { data: await app.download() })).toEqual([[245, 235, 225, 215]]);
  await app.button("Stop").click();
  await expect(printed).toContainText("Stopped.");
  await expect(app.canvas("Result, 4 by 1")).toBeVisible();
  expect([...new URLSearchParams(page.url().split("#")[1]).keys()]).toEqual(["recipe", "matrix", "levels", "view"]);

  await page.reload();
  await app.button("Your own Python").click();
  await app.reach();
  await expect(editor.locator(".cm-line")).toHaveText(endless.split("\n"));
  expect(await page.evaluate(() => localStorage["tonescope.code"])).toBe(endless);
  await expect(app.button("Stop")).toBeDisabled();
  await expect(printed).toBeHidden();
});

test("the manual's links open their jobs and exercises", async ({ app, page }) => {
  const [table, matrix] = readFileSync(new URL("../../docs/lab.md", import.meta.url), "utf8").match(
    /#view=lab[^\s`]+/g,
  );
  for (const [link, size] of [
    [table, "64 by 64"],
    [matrix, "3 by 2"],
  ]) {
    await page.goto(app.address + link);
    await expect(app.canvas(`Original, ${size}`)).toBeVisible();
  }
  const jobs = readFileSync(new URL("../../README.md", import.meta.url), "utf8").match(/(?<=:8642\/)#\S+/g);
  const shown = [page.getByRole("table", { name: "Working" }), app.field("Plane"), app.field("Show inks")];
  for (const [index, part] of shown.entries()) {
    await page.goto(app.address + jobs[index]);
    await expect(part).toBeVisible();
    await app.reach();
  }
  expect((await app.save()).name).toBe("astronaut-tonescope.bmp");
});

test("results are judged against the steps: a class at once, and a dither at the pixel where it departs", async ({
  app,
  page,
  py,
}) => {
  const results = {
    "=right.png": "loops.dither(x, BW)",
    "bytes.png": "loops.dither(x, BW, arithmetic='truncate')",
    "swapped.png": "loops.dither(x, BW, (16, '7 0 / 0 1 5 3 0'))",
    "threshold.png": "(x > 27) * np.uint8(255)",
  };
  const png = (code) => py(`x, BW = photo('camera.png')[::4, ::4], [(0,), (255,)]; by_pillow(${code}, 'png')`);
  const paths = [];
  for (const [name, code] of Object.entries(results)) paths.push(onDisk(name, await png(code)));
  await app.visit([{ op: "dither" }], "&view=lab");
  await app.open(await png("x"));
  await app.button("Check my result").click();
  await app.drop([...paths, onDisk("essay.pdf", "%PDF-1.7")], page.locator(".lab .drop-zone"));
  await expect.poll(() => column(app, "Results", 3)).toBe("Right Right, by a convention Wrong Wrong Unreadable");
  const table = (await app.save("Save results as CSV")).data.toString().split("\n");
  expect(table[1]).toMatch(/^'=right.png,,,right,/);

  await app.button("swapped.png").click();
  await expect(app.notice("but with the 3/16 and 1/16 weights swapped")).toBeVisible();
  const [y, x] = await py(
    `x, BW = photo('camera.png')[::4, ::4], [(0,), (255,)]; np.argwhere(${results["=right.png"]} != ${results["swapped.png"]})[0]`,
  );
  await expect(page.getByText(new RegExp(`Pixel x ${x}, y ${y}: .* Your result has`))).toBeVisible();
  await page.getByText("The code that does this").click();
  await expect(app.field("Source of the loop")).toContainText("def visit(");

  await app.visit([{ op: "threshold", method: "manual", level: 111 }], "&view=lab");
  await app.button("threshold.png").click();
  await expect.poll(() => app.rows("Your numbers")).toEqual([["Threshold", "27", "111"]]);
  await expect(page.getByRole("img", { name: "Your table, over the expected one" })).toBeVisible();
});

test("the lab fits a phone and 200% zoom, and its working opens on occupied levels", async ({ app, page }) => {
  await app.visit([{ op: "equalize" }], "&view=lab&sample=flat");
  await expect.poll(async () => Number((await app.rows("Working"))[0]?.[1])).toBeGreaterThan(0);
  for (const [width, height] of [
    [360, 640],
    [683, 384],
  ]) {
    await page.setViewportSize({ width, height });
    for (const part of ["Show the working", "Check my result", "Your own Python"]) {
      await app.button(part).click();
      for (const control of await page.locator(".lab :is(button, select, summary):visible").all()) {
        await control.scrollIntoViewIfNeeded();
        await expect(control).toBeInViewport({ ratio: 0.95 });
      }
      expect(await page.locator(".lab").evaluate((lab) => lab.scrollWidth - lab.clientWidth)).toBe(0);
    }
  }
});

/** As a browser hands over the clipboard. */
const paste = (page, { png, text }) =>
  page.evaluate(
    ([bytes, text]) => {
      const clipboardData = new DataTransfer();
      if (bytes) clipboardData.items.add(new File([new Uint8Array(bytes)], "image.png", { type: "image/png" }));
      if (text) clipboardData.setData("text/plain", text);
      document.body.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
    },
    [png && [...png], text],
  );

test("a notebook that is dropped on the empty page gets a verdict for each cell", async ({ app, page, py }) => {
  const pairs = [];
  for (const result of ["cv2.equalizeHist(x)", "loops.dither(x, [(0,), (255,)], (16, '7 0 / 0 1 5 3 0'))"])
    pairs.push(await py(`x = photo('camera.png')[::4, ::4].copy(); by_pillow(np.hstack([x, ${result}]), 'png')`));
  const counts = await py("str(np.bincount(photo('camera.png')[::4, ::4].ravel(), minlength=256))");
  const outputs = [
    { output_type: "stream", name: "stdout", text: counts },
    ...pairs.map((png) => ({ output_type: "display_data", data: { "image/png": png.toString("base64") } })),
    { output_type: "stream", name: "stdout", text: "Mounted at /content/drive" },
  ];
  const cells = outputs.map((output) => ({ cell_type: "code", source: [], outputs: [output] }));
  await app.visit();
  await app.drop([onDisk("lab3.ipynb", JSON.stringify({ cells, nbformat: 4 }))]);
  await expect
    .poll(async () => (await app.rows("Results")).map((row) => row.slice(1, 4).join(": ")))
    .toEqual([
      "cell 1: histogram: Right",
      "cell 2: equalize: Right, by a convention",
      "cell 3: floyd-steinberg: Wrong",
    ]);
  await expect(page.getByText("1 output was left out")).toBeVisible();
  await expect(page.getByRole("region", { name: "Findings" })).toContainText("3/16 and 1/16 weights swapped");
  const table = (await app.save("Save results as CSV")).data.toString().split("\n");
  expect([table[0], table[1].slice(0, 34)]).toEqual([
    "\ufefffile,part,task,verdict,reason",
    "lab3.ipynb,cell 1,histogram,right,",
  ]);
});

test("a link sets the task, and what is pasted is checked and leaves the original open", async ({ app, page, py }) => {
  const findings = page.getByRole("region", { name: "Findings" });
  const jpeg = await py("by_pillow(photo('astronaut.png')[::4, ::4], 'jpeg')");
  const gray = "gray = cv2.imdecode(np.frombuffer(jpeg, np.uint8), 0)";
  await app.visit([], "&task=equalize");
  await expect(app.field("Task")).toHaveValue("equalize");
  await paste(page, { png: await py(`${gray}; by_pillow(np.pad(cv2.equalizeHist(gray), (30, 2)), 'png')`, { jpeg }) });
  await expect(findings).toContainText("without its original");
  await app.field("Choose the original").setInputFiles(onDisk("photo.jpg", jpeg));
  await expect(findings).toContainText(/Right\..*imread\(path, 0\).*found at x 30, y 30/);
  await expect(app.canvas("Original, 128 by 128")).toBeVisible();

  await app.field("Task").selectOption("histogram");
  const text = await py(`${gray}; h = np.bincount(gray.ravel(), minlength=256); h[77] += 3; str(h.tolist())`, { jpeg });
  await paste(page, { text });
  await expect(findings).toContainText(/Wrong\..*The first to differ is level 77/);
  await expect.poll(() => page.url()).toContain("task=histogram");
});

test("a student who needs OpenCV is sent to a notebook, with a wheel that is there", async ({ app, page }) => {
  await app.visit([], "&view=lab&matrix=10+20+30+40;10+10+10+200");
  await app.runCode("import cv2");
  const line = `%pip install ${app.address}tonescope-1-py3-none-any.whl`;
  await expect(page.getByRole("log")).toContainText(line);
  const wheel = await page.request.get(line.split(" ").at(-1));
  expect((await wheel.body()).includes("tonescope/lab/tasks.py")).toBe(true);
  await app.runCode("def process(image):\n    return np.bincount(image.ravel(), minlength=256)");
  await expect(app.notice("all 256 numbers are as expected")).toBeVisible();
  await app.button("Check my result").click();
  await expect(page.getByRole("region", { name: "In your notebook" })).toContainText(line);
});
