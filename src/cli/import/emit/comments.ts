import { type Mark, MARKER, printable } from "../mark.js";
import type { Place } from "../ruby/syntax.js";

const MAX_LINES = 30;

/** Text from the application enters a comment only through this. */
export function comment(text: string): string {
  return `// ${printable(text)}`.trimEnd();
}

export function locationOf({ file, line }: Place): string {
  return `${file}:${line}`;
}

/** The reasons, then each piece of Ruby once. */
export function markLines(marks: readonly Mark[]): string[] {
  const places = new Map(
    marks.flatMap(({ ruby }) => ruby).map((place) => [`${locationOf(place)} ${place.text()}`, place]),
  );
  return [
    ...marks.map(({ reason }) => comment(`${MARKER}: ${reason}`)),
    ...[...places.values()].flatMap(quotation),
  ];
}

/** The bar keeps a line from being read as a directive, such as `@ts-ignore`. */
function quotation(place: Place): string[] {
  const [first = "", ...rest] = place.text().split(/\r?\n/);
  // The first line comes without its indentation.
  const depth = Math.min(...rest.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  const isClosed = /^\s*(end\b|[)}\]])/.test(rest.at(-1) ?? "");
  const lines = [first, ...rest.map((line) => (isClosed ? "" : "  ") + line.slice(depth))];
  const shown = lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES - 1), "# …"] : lines;
  return [comment(`  at ${locationOf(place)}`), ...shown.map((line) => comment(`  | ${line}`))];
}
