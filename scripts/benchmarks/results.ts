import { markdownTable } from "../markdown.ts";
import type { Row } from "./harness.ts";

export function renderResults(rows: readonly Row[]): string {
  return markdownTable([["Figure", "aep", "Baseline", "Ratio", "Goal"], ...rows.map(cells)]);
}

function cells({ figure, value, unit, baseline, goal }: Row): string[] {
  const amount = (value: number): string => unit === "count" ? round(value) : `${round(value)} ${unit}`;
  const judged = baseline ? value / baseline.value : value;
  const bound = (limit: number): string => baseline ? `${limit}` : amount(limit);
  let verdict = "";
  if (goal) {
    const isMet = "atMost" in goal ? judged <= goal.atMost : judged >= goal.atLeast;
    verdict = `${"atMost" in goal ? `≤ ${bound(goal.atMost)}` : `≥ ${bound(goal.atLeast)}`}${isMet ? "" : ", MISSED"}`;
  }
  return [
    figure,
    amount(value),
    baseline ? `${baseline.name}: ${amount(baseline.value)}` : "",
    baseline ? judged.toFixed(2) : "",
    verdict,
  ];
}

function round(value: number): string {
  return value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 });
}
