export const SERIGRAPH = "Serigraph";

/** Where a run leaves its results, and the chart finds them: bench/results.json. */
export const RESULTS_FILE = new URL("../../results.json", import.meta.url);

export interface Targets {
  readonly required?: number;
  readonly goal?: number;
}

/** One line of a table: some figures, and the score that the targets apply to. */
export interface Result extends Targets {
  /** The words that select it on the command line. */
  readonly keys: readonly string[];
  readonly title: string;
  readonly unit: "ms" | "req/s" | "MiB";
  readonly figures: Readonly<Record<string, number>>;
  readonly score: number;
  /** The peer that the score compares with. Without one, the score is a cost, and the targets are upper bounds. */
  readonly peer?: string;
}

export interface Section {
  readonly part: string;
  readonly allocator: string;
  readonly results: Result[];
}

/** What a run leaves in its results file. */
export interface Run {
  readonly conditions: string;
  readonly sections: Section[];
}

export interface Settings {
  readonly isQuick: boolean;
  /** What `release` compares with, if not the last release. */
  readonly commit?: string;
  /** Whether the command line asks for the result with these keys. */
  readonly wants: (...keys: string[]) => boolean;
}

/** Scores Serigraph against the fastest of `peers`, which are all the others unless given. */
export function speedUp(
  unit: "ms" | "req/s",
  figures: Result["figures"],
  peers = Object.keys(figures).filter((name) => !name.startsWith(SERIGRAPH)),
): Pick<Result, "unit" | "figures" | "score" | "peer"> {
  const speed = (name: string): number => (unit === "ms" ? 1 / figures[name]! : figures[name]!);
  const peer = peers.reduce((best, name) => (speed(name) > speed(best) ? name : best));
  return { unit, figures, peer, score: speed(SERIGRAPH) / speed(peer) };
}

export function meets({ score, peer }: Result, target: number): boolean {
  return peer === undefined ? score <= target : score >= target;
}

/** Three significant digits. */
export const rounded = (figure: number): string =>
  figure.toLocaleString("en-US", { maximumSignificantDigits: 3 });
