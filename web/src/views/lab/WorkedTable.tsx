import "temml/dist/Temml-Local.css";
import { useLayoutEffect, useRef } from "preact/hooks";
import temml from "temml";
import type { TableWorking, TextTable } from "../../engine/protocol";
import { copy } from "../../state/files/saving";
import { DataTable } from "../parts/DataTable";
import { TABLE_TEXTS } from "./table-text";

export function WorkedTable({ working }: { working: TableWorking }) {
  const { formula, constants, table, after, rules, channels } = working;
  const math = useRef<HTMLElement>(null);
  useLayoutEffect(() => temml.render(formula, math.current as HTMLElement, { displayMode: true }), [formula]);
  const given = Object.entries(constants).map(([name, value]) => `${name} = ${value}`);
  return (
    <>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
      <section class="formula" ref={math} tabIndex={0} aria-label="Formula" />
      <p>
        With {given.join(", ")}.{" "}
        <span class="hint">
          {"L" in constants && "L is the number of levels, so that L − 1 is white. "}N is the number of pixels. g is a
          level{channels[0] === "luma" ? " of the luma" : ""}, h is the number of pixels that have it, p = h/N is their
          share, and C is the number of pixels at or below g.
          {Number(constants.L) > table.rows.length && " Levels that no pixel has are left out."}
        </span>
      </p>
      <DataTable label="Working" {...table} />
      <Copiers table={table} name="working" />
      {after && (
        <>
          <h2>The new histogram</h2>
          {rules && (
            <p class="hint">
              An equalized histogram is not flat. All the pixels of one level move together, so a bar can be moved, or
              merged with another, but never split. Tall bars end up far apart and short ones close together, which
              makes the running sum C nearly a straight line.
            </p>
          )}
          <DataTable label="New histogram" {...after} />
          <Copiers table={after} name="new histogram" />
        </>
      )}
      {rules && <Rules rules={rules} />}
    </>
  );
}

function Rules({ rules }: { rules: NonNullable<TableWorking["rules"]> }) {
  const chosen = rules.headings.indexOf(rules.chosen);
  return (
    <>
      <h2>The rules side by side</h2>
      <p class="hint">The new level by each rule. Marked cells disagree with “{rules.chosen}”.</p>
      <DataTable
        label="Rules side by side"
        headings={rules.headings}
        rows={rules.rows}
        isMarked={(row, column) => column > 0 && row[column] !== row[chosen]}
      />
      <Copiers table={rules} name="rules" />
    </>
  );
}

function Copiers({ table, name }: { table: TextTable; name: string }) {
  return (
    <div class="row">
      <span class="hint">Copy as</span>
      {Object.entries(TABLE_TEXTS).map(([kind, write]) => (
        <button
          key={kind}
          type="button"
          aria-label={`Copy the ${name} as ${kind}`}
          onClick={() => copy("text/plain", () => write(table), `Table copied as ${kind}.`)}
        >
          {kind}
        </button>
      ))}
    </div>
  );
}
