// Draws the speed-ups of a run. Usage: npm run bench:chart -- [results.json] [chart.svg]
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { ALLOCATORS } from "./harness/parts.js";
import { RESULTS_FILE, rounded, type Run } from "./harness/results.js";

const [input = RESULTS_FILE, output = new URL("../../docs/performance.svg", import.meta.url)] =
  process.argv.slice(2);

// The floor is left out: its score is a cost, and not a speed-up.
const HEADINGS = {
  formats: "In process",
  http: "Over HTTP",
  chinook: "Over HTTP, from PostgreSQL",
  tracker: "Over HTTP, from PostgreSQL, with rules",
};
const COLOURS: Record<string, string> = { retaining: "#1f6feb", default: "#f0a030" };
const WIDTH = 800;
const MARGIN = 20;
const BARS_LEFT = 290;
const LONGEST_BAR = 280;
const BAR_HEIGHT = 13;
const TOP = 88;

const escaped = (text: string): string =>
  text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
const text = (x: number, y: number, content: string, style = ""): string =>
  `<text x="${x}" y="${y}" ${style}>${escaped(content)}</text>`;
const box = (x: number, y: number, width: number, allocator: string): string =>
  `<rect x="${x}" y="${y}" width="${width.toFixed(1)}" height="${BAR_HEIGHT - 2}" fill="${COLOURS[allocator]}"/>`;

/** For each case of a part, its score against the fastest peer under each allocator. */
function rowsOf({ sections }: Run, part: string) {
  const rows = new Map<
    string,
    { title: string; bars: { allocator: string; score: number; peer: string }[] }
  >();
  for (const { allocator, results } of sections.filter((section) => section.part === part)) {
    for (const { keys, title, score, peer = "" } of results) {
      const row = rows.get(keys.join()) ?? { title, bars: [] };
      if (!row.bars.some((bar) => bar.allocator === allocator)) row.bars.push({ allocator, score, peer });
      rows.set(keys.join(), row);
    }
  }
  return [...rows.values()];
}

function draw(run: Run): string {
  const groups = Object.entries(HEADINGS)
    .map(([part, heading]) => ({ heading, rows: rowsOf(run, part) }))
    .filter(({ rows }) => rows.length > 0);
  if (groups.length === 0)
    throw new Error(`The run has none of the parts ${Object.keys(HEADINGS).join(", ")}.`);
  const scores = groups.flatMap(({ rows }) => rows.flatMap(({ bars }) => bars.map(({ score }) => score)));
  const unit = LONGEST_BAR / Math.max(1, ...scores);

  const shapes: string[] = [];
  let y = TOP;
  for (const { heading, rows } of groups) {
    shapes.push(text(MARGIN, y + 12, heading, 'font-weight="bold"'));
    y += 20;
    for (const { title, bars } of rows) {
      shapes.push(text(BARS_LEFT - 10, y + (bars.length * BAR_HEIGHT) / 2 + 3, title, 'text-anchor="end"'));
      for (const { allocator, score, peer } of bars) {
        const labelLeft = Math.round(BARS_LEFT + Math.max(1, score) * unit + 6);
        shapes.push(
          box(BARS_LEFT, y, score * unit, allocator),
          text(labelLeft, y + 9, `${rounded(score)}× ${peer}`, 'font-size="11"'),
        );
        y += BAR_HEIGHT;
      }
      y += 8;
    }
  }

  const parity = Math.round(BARS_LEFT + unit);
  const height = y + 30;
  const legend = Object.keys(ALLOCATORS).flatMap((allocator, index) => [
    box(MARGIN + index * 170, 62, 20, allocator),
    text(MARGIN + index * 170 + 26, 72, `${allocator} allocator`),
  ]);
  const title = "Serigraph's speed as a multiple of the fastest peer's";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    text(MARGIN, 28, title, 'font-size="16" font-weight="bold"'),
    text(MARGIN, 48, run.conditions, 'fill="#59636e"'),
    ...legend,
    ...shapes,
    `<path d="M${parity} ${TOP + 14}V${y}" stroke="#1f2328" stroke-dasharray="3 3"/>`,
    text(parity, y + 16, "1×: as fast as the peer", 'text-anchor="middle" font-size="11"'),
    "</svg>\n",
  ].join("\n");
}

if (!existsSync(input)) throw new Error(`There are no results at ${input}. Run \`npm run bench\` first.`);
writeFileSync(output, draw(JSON.parse(readFileSync(input, "utf8"))));
