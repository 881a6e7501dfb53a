// The page as a person uses it.

import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { fragment } from "./host.mjs";

/** Runs in the page. Polling instead would make the browser draw every frame. */
function stateOrError(wanted) {
  const root = document.documentElement;
  return new Promise((resolve) => {
    const observer = new MutationObserver(look);
    function look() {
      if (![wanted, "error"].includes(root.dataset.state)) return;
      observer.disconnect();
      resolve(root.dataset.state);
    }
    observer.observe(root, { attributes: true });
    look();
  });
}

export class App {
  constructor(page, address) {
    Object.assign(this, { page, address, alert: page.getByRole("alert") });
  }

  async visit(steps, more) {
    await this.page.goto(this.address + (steps ? fragment(steps, more) : ""));
  }

  async reach(state = "ready") {
    const reached = await (await this.page.waitForFunction(stateOrError, state, { timeout: 120_000 })).jsonValue();
    if (reached !== state) throw new Error(`The page says: ${await this.alert.allTextContents()}`);
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  field(name) {
    return this.page.getByLabel(name, { exact: true });
  }

  /** A step or a goal, from the menu. */
  async add(title) {
    await this.button("Add a step").click();
    const menu = this.page.getByRole("dialog");
    await menu.getByRole("button", { name: new RegExp(`^(Add )?${title.replace(/[()]/g, "\\$&")}$`) }).click();
  }

  handle(label) {
    return this.page.getByRole("slider", { name: `${label} handle`, exact: true });
  }

  /** The middle of a level's bar, in the main histogram of 256 levels. */
  bar(level) {
    return this.point(this.page.locator(".u-over").first(), (level + 0.5) / 256, 0.5);
  }

  async unfold() {
    const details = this.page.locator(".statistics-and-data > details");
    if ((await details.getAttribute("open")) === null) await details.locator("> summary").click();
  }

  notice(text) {
    return this.page.getByRole("status").filter({ hasText: text });
  }

  canvas(start) {
    return this.page.locator(`canvas[aria-label^="${start}"]`);
  }

  async choose(buffer, name = "image.png", label = "Open image") {
    await this.field(label).setInputFiles({ name, buffer, mimeType: "application/octet-stream" });
  }

  async open(buffer, name) {
    await this.choose(buffer, name);
    await this.reach();
  }

  /** Through the browser's own drag and drop, as from a file manager. */
  async drop(paths, target = this.page.locator("body")) {
    await target.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await target.boundingBox();
    const session = await this.page.context().newCDPSession(this.page);
    const drag = { x: x + width / 2, y: y + height / 2, data: { items: [], files: paths, dragOperationsMask: 1 } };
    for (const type of ["dragEnter", "dragOver", "drop"])
      await session.send("Input.dispatchDragEvent", { type, ...drag });
    await session.detach();
  }

  async save(button = "Download") {
    const [download] = await Promise.all([
      this.page.waitForEvent("download", { timeout: 150_000 }),
      this.button(button).click(),
    ]);
    return { name: download.suggestedFilename(), data: readFileSync(await download.path()) };
  }

  async download(format) {
    if (format) await this.field("Format").selectOption(format);
    return (await this.save()).data;
  }

  async copied(button) {
    await this.page.evaluate(() => navigator.clipboard.writeText(""));
    await this.button(button).click();
    const read = () => this.page.evaluate(() => navigator.clipboard.readText().catch(() => ""));
    await expect.poll(read).not.toBe("");
    return read();
  }

  /** In the lab, which is open. Gives what it prints. */
  async runCode(code) {
    await this.button("Your own Python").click();
    await this.field("Python code").press("ControlOrMeta+A");
    await this.page.keyboard.insertText(code);
    await this.button("Run").click();
    return this.page.getByRole("log");
  }

  /** That of the newest Python, which is the lab's once that has run. The snapshot's maker does not count. */
  worker() {
    return this.page.workers().findLast((each) => each.url().includes("assets/worker"));
  }

  /** Gives the value of the code's last line. */
  inPython(code) {
    return this.worker().evaluate((text) => pyodide.runPython(text), code);
  }

  /** Makes the next request of that name use up Python's memory. */
  exhaustMemoryIn(request) {
    return this.inPython(`jobs.requests.${request} = lambda **_: [bytearray(2**31 - 1) for _ in range(3)]`);
  }

  /** Ends Python's worker with no warning, as a browser may. */
  killPython() {
    return this.worker().evaluate(() => void setTimeout(() => self.close()));
  }

  /** The steps in the address. */
  async steps() {
    const hash = await this.page.evaluate(() => location.hash);
    return JSON.parse(Buffer.from(new URLSearchParams(hash.slice(1)).get("recipe"), "base64url")).steps;
  }

  /** What a canvas holds, as a PNG. */
  async drawn(canvas) {
    return Buffer.from((await canvas.evaluate((element) => element.toDataURL())).split(",")[1], "base64");
  }

  rows(name) {
    return this.page
      .getByRole("table", { name, exact: true })
      .locator("tbody tr")
      .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
  }

  async statistic(title) {
    await this.unfold();
    await expect(this.page.getByRole("table", { name: "Statistics" })).toBeVisible();
    return (await this.rows("Statistics")).find(([first]) => first === title).slice(1);
  }

  /** A point of an element, by shares of its width and height. */
  async point(target, across, down) {
    await target.scrollIntoViewIfNeeded();
    const { x, y, width, height } = await target.boundingBox();
    return [x + across * width, y + down * height];
  }

  async drag(target, from, to) {
    const [start, end] = [await this.point(target, ...from), await this.point(target, ...to)];
    await this.page.mouse.move(...start);
    await this.page.mouse.down();
    await this.page.mouse.move(...end, { steps: 4 });
    await this.page.mouse.up();
  }
}
