import type { MutationState } from "../engine/request/execution.js";

/** A field that has failed. */
export interface FailedField {
  /** Its response key, if it is a root field. */
  readonly rootKey: string | undefined;
  readonly isNullable: boolean;
}

/**
 * The mutations of one operation that have committed. An error can take the place of their results, and would
 * then read as "nothing was written", so such an error lists their response keys as `extensions.committed`.
 */
export class CommittedMutations {
  /** Each mutation that has started, and how many commits there had been by then. They run one at a time. */
  readonly #started: { readonly key: string; readonly commits: number; readonly isNullable: boolean }[] = [];

  constructor(private readonly state: MutationState) {}

  get keys(): string[] {
    return this.#started.filter((_, index) => this.#hasCommitted(index)).map(({ key }) => key);
  }

  start(key: string, isNullable: boolean): void {
    this.#started.push({ key, commits: this.state.commits, isNullable });
  }

  /** The committed mutations whose results may become null through a failed field. */
  hiddenBy({ rootKey, isNullable }: FailedField): string[] {
    const current = this.#started.at(-1);
    const isRoot = rootKey !== undefined;
    if (!current || (!isRoot && isNullable)) return [];
    // A null in place of a root field that may not be null takes all of `data` with it.
    if (!(isRoot ? isNullable : current.isNullable)) return this.keys;
    const isCurrent = !isRoot || rootKey === current.key;
    return isCurrent && this.#hasCommitted(this.#started.length - 1) ? [current.key] : [];
  }

  #hasCommitted(index: number): boolean {
    return (this.#started[index + 1] ?? this.state).commits > this.#started[index]!.commits;
  }
}
