// The manual on the site: each Markdown page of docs/ becomes a page of plain HTML, without any script.

import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, posix, relative, sep } from "node:path";
import { Marked, Renderer } from "marked";
import { getHeadingList, gfmHeadingId } from "marked-gfm-heading-id";
import { filesUnder, ROOT } from "./shell.mjs";

const DOCS = join(ROOT, "docs");
/** Its links, under its headings, are also the menu of every page. */
const CONTENTS = "README.md";
/** The address of `npm start`. The Markdown links to jobs there, so that they open from a checkout. */
const LOCAL_SITE = "http://127.0.0.1:8642/";
const STYLES = ["web/src/views/theme.css", "web/manual/manual.css"];

/** @typedef {import("marked-gfm-heading-id").HeadingData} Heading */

/** @param {string} page */
const markdownOf = (page) => readFileSync(join(DOCS, page), "utf8");

/** Turns `lab.md#tasks` into `lab.html#tasks`. @param {string} link */
const asHtml = (link) => link.replace(/README\.md(?=#|$)/, "index.md").replace(/\.md(?=#|$)/, ".html");

/**
 * On a phone, a table scrolls sideways, which the keyboard must be able to do too. But if its last column holds
 * sentences beside several others, the style sheet puts those below their row.
 * @this {Renderer}
 * @param {import("marked").Tokens.Table} token
 */
function table(token) {
  const hasNotes = token.header.length > 2 && token.rows.some((row) => /[a-z]\.$/.test(row.at(-1)?.text ?? ""));
  const html = Renderer.prototype.table.call(this, token);
  return html.replace("<table>", hasNotes ? '<table class="with-notes">' : '<table tabindex="0">');
}

const marked = new Marked(gfmHeadingId(), {
  renderer: { table },
  walkTokens(token) {
    if (token.type === "link" && !URL.canParse(token.href)) token.href = asHtml(token.href);
  },
});

/** @param {string} page @param {string} help the way from that page to the manual's own folder */
function article(page, help) {
  const html = marked
    .parse(markdownOf(page), { async: false })
    // A job opens in this very site, and in a tab of its own, so that the guide stays at hand.
    .replaceAll(`<a href="${LOCAL_SITE}`, `<a target="_blank" href="${help}../`)
    .replaceAll("<pre>", '<pre tabindex="0">')
    // A screenshot is small on a phone, so a tap opens it alone.
    .replaceAll(/<p>(<img src="([^"]+)"[^>]*>)<\/p>/g, '<p><a href="$2">$1</a></p>');
  return { html, headings: getHeadingList() };
}

/** All pages, and the sections of this one. @param {string} page @param {string} help @param {Heading[]} headings */
function menu(page, help, headings) {
  const sections = headings
    .filter(({ level }) => level === 2)
    .map(({ id, text }) => `<li><a href="#${id}">${text}</a></li>`);
  const groups = markdownOf(CONTENTS).split(/^## /m).slice(1);
  return groups.map((group) => {
    const items = [...group.matchAll(/^\| \[(.+?)\]\((.+?)\)/gm)].map(([, title, target = ""]) =>
      target === page
        ? `<li><a href="${help}${asHtml(target)}" aria-current="page">${title}</a><ul>${sections.join("")}</ul></li>`
        : `<li><a href="${help}${asHtml(target)}">${title}</a></li>`,
    );
    return `<p>${group.split("\n")[0]}</p><ul>${items.join("")}</ul>`;
  });
}

/** @param {string} page a path within docs/ */
function htmlOf(page) {
  const help = `${posix.relative(posix.dirname(`/${page}`), "/") || "."}/`;
  const { html: content, headings } = article(page, help);
  const parts = { help, content, title: headings[0]?.text, menu: menu(page, help, headings).join("\n") };
  const template = readFileSync(join(ROOT, "web", "manual", "template.html"), "utf8");
  return Object.entries(parts).reduce((html, [name, part]) => html.replaceAll(`%${name}%`, () => `${part}`), template);
}

/** @param {string} folder */
export function writeManual(folder) {
  const pages = filesUnder(DOCS)
    .filter((path) => path.endsWith(".md"))
    .map((path) => relative(DOCS, path).replaceAll(sep, "/"));
  for (const page of pages) {
    const path = join(folder, asHtml(page));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, htmlOf(page));
  }
  cpSync(join(DOCS, "pictures"), join(folder, "pictures"), { recursive: true });
  writeFileSync(join(folder, "manual.css"), STYLES.map((path) => readFileSync(join(ROOT, path), "utf8")).join("\n"));
}
