import { useState } from "preact/hooks";
import { Slider } from "./fields";
import { Scroller } from "./Scroller";

interface Props {
  label: string;
  headings: string[];
  rows: (string | number)[][];
  isMarked?: (row: (string | number)[], column: number) => boolean;
}

// A 16-bit table can have 65,536 rows, which would freeze the page.
const PAGE_ROWS = 256;

export function DataTable({ label, headings, rows, isMarked }: Props) {
  const [wanted, setPage] = useState(0);
  const pages = Math.ceil(rows.length / PAGE_ROWS);
  const page = Math.min(wanted, pages - 1);
  return (
    <>
      <Scroller label={label}>
        <table aria-label={label}>
          <thead>
            <tr>
              {headings.map((heading) => (
                <th key={heading} scope="col">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS).map((row, place) => (
              <tr key={place}>
                {row.map((cell, column) => (
                  <td key={headings[column]}>{isMarked?.(row, column) ? <mark>{cell}</mark> : cell}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {pages > 1 && (
        <div class="row hint">
          Page {page + 1} of {pages}
          <Slider aria-label={`Page of ${label}`} max={pages - 1} value={page} onValue={setPage} />
        </div>
      )}
    </>
  );
}
