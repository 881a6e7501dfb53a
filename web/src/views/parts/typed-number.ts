/** Numbers as people type them: with a decimal point or a decimal comma, or with commas between the thousands. */

const PLAIN = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const GROUPED = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

/** Every number that the text may mean. "0,8" has one reading, and "1,024" has two. */
export function readingsOf(typed: string): number[] {
  const text = typed.trim().replace("−", "-");
  return [
    ...(GROUPED.test(text) ? [Number(text.replaceAll(",", ""))] : []),
    ...(PLAIN.test(text) ? [Number(text.replace(",", "."))] : []),
  ];
}

/** Those that a field takes. Among whole numbers, "1,000" is a thousand, and never one. */
export function validReadings(typed: string, min: number, max: number, whole: boolean): number[] {
  return readingsOf(typed)
    .slice(0, whole ? 1 : undefined)
    .filter((each) => each >= min && each <= max && (!whole || Number.isInteger(each)));
}
