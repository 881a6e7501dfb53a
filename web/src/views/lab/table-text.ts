/** A worked table as text, for a spreadsheet or a report. Its cells are numbers and fixed headings. */

import type { TextTable } from "../../engine/protocol";

const lines = (rows: string[]) => `${rows.join("\n")}\n`;

export const TABLE_TEXTS: Record<string, (table: TextTable) => string> = {
  CSV: ({ headings, rows }) => lines([headings, ...rows].map((row) => row.join(","))),
  Markdown: ({ headings, rows }) =>
    lines([headings, headings.map(() => "--:"), ...rows].map((row) => `| ${row.join(" | ")} |`)),
  LaTeX({ headings, rows }) {
    const line = (row: string[]) => `${row.join(" & ")} \\\\`;
    return lines([
      `\\begin{tabular}{${"r".repeat(headings.length)}}`,
      line(headings),
      "\\hline",
      ...rows.map(line),
      "\\end{tabular}",
    ]);
  },
};
