import { meets, type Result, rounded, SERIGRAPH } from "./results.js";

export function markdownTable(rows: readonly Record<string, string>[]): string {
  const headings = [...new Set(rows.flatMap(Object.keys))].filter((heading) =>
    rows.some((row) => row[heading]),
  );
  const lines = [headings, ...rows.map((row) => headings.map((heading) => row[heading] ?? ""))];
  const widths = headings.map((_, column) => Math.max(3, ...lines.map((cells) => cells[column]!.length)));
  lines.splice(
    1,
    0,
    widths.map((width) => "-".repeat(width)),
  );
  return lines
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n");
}

function figureOf({ figures, unit }: Result, name: string): string {
  const figure = figures[name]!;
  return unit === "ms" && figure < 0.1 ? `${rounded(figure * 1000)} µs` : `${rounded(figure)} ${unit}`;
}

function verdict(result: Result, target: number | undefined): string {
  if (target === undefined) return "";
  return `${result.peer ? "" : "at most "}${rounded(target)}: ${meets(result, target) ? "met" : "**missed**"}`;
}

function summaryRow(result: Result, scoreHeading: string): Record<string, string> {
  const { title, peer, figures, score, required, goal } = result;
  const shown = peer
    ? { [SERIGRAPH]: figureOf(result, SERIGRAPH), "Fastest peer": `${figureOf(result, peer)}, ${peer}` }
    : Object.fromEntries(Object.keys(figures).map((name) => [name, figureOf(result, name)]));
  return {
    Case: title,
    ...shown,
    [scoreHeading]: rounded(score),
    Required: verdict(result, required),
    Goal: verdict(result, goal),
  };
}

/** Every contender's figure: one table for each set of results that have the same first key. */
function detailTables(results: readonly Result[]): string[] {
  const crowded = results.filter(({ peer, figures }) => peer && Object.keys(figures).length > 2);
  return [...new Set(crowded.map(({ keys }) => keys[0]))].map((key) => {
    const group = crowded.filter(({ keys }) => keys[0] === key);
    const names = [...new Set(group.flatMap(({ figures }) => Object.keys(figures)))];
    const cells = (name: string) =>
      group.map((result) => [result.title, name in result.figures ? figureOf(result, name) : ""]);
    return markdownTable(names.map((name) => ({ Contender: name, ...Object.fromEntries(cells(name)) })));
  });
}

export function report(results: readonly Result[], scoreHeading: string): string {
  const summary = markdownTable(results.map((result) => summaryRow(result, scoreHeading)));
  return [summary, ...detailTables(results)].join("\n\n");
}
