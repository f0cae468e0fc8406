import { counted } from "../doctor/finding.js";
import { listUpTo } from "../terminal.js";
import { shorten } from "./compare/differences.js";
import { printable } from "./redact.js";
import { increment, type Results, type RouteResult } from "./results.js";
import { foldSlugs } from "./routes.js";

/** With the summary after it, this fills one screen. */
const MAX_LINES = 38;
/** The heading, two fields, and a line that counts the other fields. */
const LINES_PER_ROUTE = 4;
const MAX_NAME_LENGTH = 70;

export interface ReportOptions {
  readonly showsAll: boolean;
  /** Whether the requests for the fallback were recognized. */
  readonly knowsRoutes: boolean;
}

/** Everything but the summary. It is empty if there is nothing else to say. */
export function report(results: Results, options: ReportOptions): string {
  const notes = notesOn(results, options);
  const routes = results.differingRoutes();
  const lines = routeLines(routes, options.showsAll ? Infinity : MAX_LINES - notes.length - 2);
  const sections = [routes.length > 0 ? ["Differences, as old → new:", ...lines] : [], notes];
  return sections
    .filter((section) => section.length > 0)
    .map((section) => section.map(printable).join("\n"))
    .join("\n\n");
}

export function summaryOf({ compared, different }: Results): string {
  if (compared === 0) return "No request was compared.";
  const outcome = different === 0 ? "no differences" : counted(different, "differs", "differ");
  return `Compared ${counted(compared, "request")}: ${outcome}.`;
}

function routeLines(routes: readonly RouteResult[], maxLines: number): string[] {
  const linesWith = (shown: readonly RouteResult[], maxFields: number): string[] =>
    shown.flatMap((route) => linesOf(route, maxFields));
  const sizeWith = (shown: readonly RouteResult[], maxFields: number): number =>
    shown.reduce((sum, { fields }) => sum + 1 + Math.min(fields.size, maxFields), 0);
  if (sizeWith(routes, Infinity) <= maxLines) return linesWith(routes, Infinity);

  // As many routes as fit, and then as many fields of each as still fit. One line is kept for the rest.
  let maxFields = LINES_PER_ROUTE - 1;
  let count = 1;
  while (count < routes.length && sizeWith(routes.slice(0, count + 1), maxFields) < maxLines) count++;
  const shown = routes.slice(0, count);
  while (maxFields < maxLines && sizeWith(shown, maxFields + 1) < maxLines) maxFields++;
  const rest = routes.slice(count).map(nameOf);
  const more = rest.length > 0 ? `Also on ${listUpTo(rest, 3)}. ` : "";
  return [...linesWith(shown, maxFields), `${more}--all shows everything.`];
}

function linesOf(route: RouteResult, maxLines: number): string[] {
  const fields = [...route.fields].sort(([, one], [, other]) => other.count - one.count);
  const shown = fields.length > maxLines ? fields.slice(0, maxLines - 1) : fields;
  const rest = fields.slice(shown.length).map(([field]) => shorten(field, MAX_NAME_LENGTH));
  const { request: first, count: highest } = fields[0]![1];
  const width = String(highest).length;
  return [
    `${nameOf(route)}: ${route.different} of ${route.compared}, such as ${first}`,
    ...shown.map(([field, { count, example, request }]) => {
      const name = maxLines === Infinity ? field : shorten(field, MAX_NAME_LENGTH);
      return `  ${String(count).padStart(width)}× ${name}${example && `: ${example}`}${request === first ? "" : `, at ${request}`}`;
    }),
    ...(rest.length > 0 ? [`  also ${listUpTo(rest, 3)}`] : []),
  ];
}

function nameOf({ method, route }: RouteResult): string {
  return shorten(`${method} ${route}`, MAX_NAME_LENGTH);
}

function notesOn(results: Results, { showsAll, knowsRoutes }: ReportOptions): string[] {
  const { statuses, skipped, leftToFallback, writes, withoutQuery } = results;
  const notes: string[] = [];
  // A run without credentials agrees on 401 throughout, and proves little.
  if ([...statuses.keys()].some((status) => Number(status) >= 400))
    notes.push(
      `The same on both, by status: ${byCount(statuses)
        .map(([status, count]) => `${count}× ${status}`)
        .join(", ")}.`,
    );
  for (const [reason, count] of byCount(skipped))
    notes.push(`Skipped ${counted(count, "request")} ${reason}.`);
  if (leftToFallback.size > 0) notes.push(fallbackNote(leftToFallback, showsAll));
  if (withoutQuery > 0)
    notes.push(`Lograge logs no query strings, so ${counted(withoutQuery, "request")} went without one.`);
  if (writes > 0)
    notes.push(
      `Sent ${counted(writes, "write")}. Each server needs its own copy of the database, restored before the next run.`,
    );
  if (writes > 0 && !knowsRoutes)
    notes.push(
      "If the new server has a fallback, the old one may have had a write twice. --config prevents that.",
    );
  return notes;
}

function fallbackNote(counts: ReadonlyMap<string, number>, showsAll: boolean): string {
  const routes = new Map<string, number>();
  for (const [route, folded] of foldSlugs(counts.keys())) increment(routes, folded, counts.get(route));
  const total = [...routes.values()].reduce((sum, count) => sum + count);
  const names = byCount(routes).map(([route, count]) => `${count}× ${shorten(route, MAX_NAME_LENGTH)}`);
  return `Skipped ${counted(total, "request")} that the fallback answers: ${listUpTo(names, showsAll ? Infinity : 3)}.`;
}

function byCount(counts: ReadonlyMap<string, number>): [string, number][] {
  return [...counts].sort(([, one], [, other]) => other - one);
}
