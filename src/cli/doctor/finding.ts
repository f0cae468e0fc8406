/** One difference between the declarations and the database. */
export interface Finding {
  /**
   * A `mismatch` can make a request fail or answer wrongly. Without an `index`, a request reads the whole table.
   * What is `optional` would only make some requests faster, and never fails the command.
   */
  readonly level: "mismatch" | "index" | "optional";
  /** The serializers, fields or uses that it is about. */
  readonly subject: string;
  readonly message: string;
  /** What to do. It introduces the statements, if there are any. */
  readonly fix?: string | undefined;
  /** Each without its semicolon. */
  readonly statements: readonly string[];
}

export interface TableReport {
  readonly name: string;
  /** Counted only as far as matters. */
  readonly rows: number;
  readonly findings: readonly Finding[];
}

const MAX_SUBJECTS = 3;

export function subjectOf(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  const more = distinct.length - MAX_SUBJECTS;
  return distinct.slice(0, MAX_SUBJECTS).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? one : many}`;
}
