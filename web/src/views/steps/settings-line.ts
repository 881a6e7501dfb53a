import type { Parameter } from "../../engine/site";
import type { Step } from "../../state/job/step";

/** What a closed step says: its method, its main numbers, and whatever else is neither usual nor suggested. */
export function settingsLine({ values, fileNames }: Step, offered: Parameter[]): string {
  const given = offered.filter(({ name }) => values[name] !== null);
  const method = given.find((each) => each.choices && !each.colorOnly);
  const numbers = given.filter(({ control, advanced }) => control === "number" && !advanced);
  const isMain = (each: Parameter) =>
    each === method ||
    each.isMethod ||
    each === numbers[0] ||
    (numbers.includes(each) && Object.keys(each.when).length > 0 && each.suggested === null);
  const isUsual = (each: Parameter) =>
    JSON.stringify(values[each.name]) === JSON.stringify(each.suggested ?? each.default);
  return given
    .filter((each) => isMain(each) || !isUsual(each))
    .map(({ name, label, control, choices }) => {
      const value = values[name];
      if (typeof value === "string" && choices) return choices[value];
      if (control === "target") return fileNames?.[name] ?? "Your histogram";
      if (control === "palette") return `${(value as unknown[]).length} colors`;
      if (control === "grid" || control === "region") return `${label} ${(value as number[]).slice(-2).join("×")}`;
      if (control === "points") return `${(value as unknown[]).length} points`;
      if (value === false) return `${label} off`;
      if (typeof value === "number" && label.endsWith("%")) return label.replace("%", `${value}%`);
      return typeof value === "number" || control === "color" ? `${label} ${value}` : label;
    })
    .join(" · ");
}
