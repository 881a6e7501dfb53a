import type { Chart } from "../../engine/protocol";
import type { Shown } from "../../machine/result";
import { isPlain } from "../../state/true-values";
import { capital, count, percent, signed } from "../parts/format";
import { Scroller } from "../parts/Scroller";

type Statistic = keyof Chart["statistics"];

const fixed = (value: number) => value.toFixed(2);
const precise = (value: number) => String(Number(value.toPrecision(6)));
/** Measured values may be of any size. */
const writer = ({ scale }: Chart, name: Statistic, usual: (value: number) => string) =>
  isPlain(scale) || /entropy|clipped/.test(name) ? usual : precise;
const ROWS: [Statistic, string, (value: number) => string][] = [
  ["mean", "Mean", fixed],
  ["entropy", "Entropy, bits", fixed],
  ["std", "Std. dev.", fixed],
  ["median", "Median", String],
  ["mode", "Mode", String],
  ["min", "Minimum", String],
  ["max", "Maximum", String],
  ["clipped_low", "At black", percent],
  ["clipped_high", "At white", percent],
];

/** Per channel if both sides have the same ones; otherwise between the channels' averages. */
function change({ before, after }: Shown, name: Statistic): string {
  if (name === "mean" && before.scale.join() !== after.scale.join()) return "–";
  const [from, to] = [before.statistics[name], after.statistics[name]];
  const average = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  if (from.length !== to.length) return signed(average(to) - average(from));
  return to.map((value, row) => signed(value - (from[row] ?? 0))).join("  ");
}

/** The few figures that say whether a change is good, over all channels together. */
export function Glance({ shown }: { shown: Shown }) {
  const short = (value: number) => String(Number(value.toPrecision(Math.abs(value) < 1000 ? 4 : 5)));
  const rows: [string, (found: Chart["statistics"]) => string][] = [
    ["Mean", ({ mean }) => short(mean.reduce((sum, value) => sum + value) / mean.length)],
    ["Darkest", ({ min }) => short(Math.min(...min))],
    ["Lightest", ({ max }) => short(Math.max(...max))],
    ["At black", ({ clipped_low }) => percent(Math.max(...clipped_low))],
    ["At white", ({ clipped_high }) => percent(Math.max(...clipped_high))],
  ];
  return (
    <table class="glance" aria-label="At a glance">
      <thead>
        <tr>
          <td>{shown.isDraft && "Estimated"}</td>
          <th scope="col">Before</th>
          <th scope="col">After</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(([title, write]) => (
          <tr key={title}>
            <th scope="row">{title}</th>
            {(["before", "after"] as const).map((side) => (
              <td key={side}>{shown[side].total ? write(shown[side].statistics) : "–"}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Statistics({ shown }: { shown: Shown }) {
  const sides = [shown.before, shown.after];
  const cells = (chart: Chart, name: Statistic, write: (value: number) => string) =>
    chart.channels.map((channel, row) => (
      <td key={channel} class={row ? "" : "first"}>
        {chart.total ? writer(chart, name, write)(chart.statistics[name][row] ?? 0) : "–"}
      </td>
    ));
  return (
    <>
      <dl class="changes">
        <dt>Change in mean</dt>
        <dd>{change(shown, "mean")}</dd>
        <dt>Change in entropy</dt>
        <dd>{change(shown, "entropy")}</dd>
      </dl>
      <Scroller class="statistics" label="Statistics">
        <table aria-label="Statistics">
          <thead>
            <tr>
              <td>{shown.isDraft && "Estimated"}</td>
              <th scope="colgroup" colSpan={shown.before.channels.length}>
                Before
              </th>
              <th scope="colgroup" colSpan={shown.after.channels.length}>
                After
              </th>
            </tr>
            {sides.some(({ channels }) => channels.length > 1) && (
              <tr>
                <td />
                {sides.map(({ channels }) =>
                  channels.map((name) => (
                    <th key={name} scope="col" abbr={name}>
                      {capital(channels.length > 1 ? name.charAt(0) : name)}
                    </th>
                  )),
                )}
              </tr>
            )}
          </thead>
          <tbody>
            {ROWS.map(([name, title, write]) => (
              <tr key={name}>
                <th scope="row">{title}</th>
                {sides.map((chart) => cells(chart, name, write))}
              </tr>
            ))}
            <tr>
              <th scope="row">Pixels</th>
              <td colSpan={shown.before.channels.length}>{count(shown.before.total)}</td>
              <td colSpan={shown.after.channels.length}>{count(shown.after.total)}</td>
            </tr>
          </tbody>
        </table>
      </Scroller>
    </>
  );
}
