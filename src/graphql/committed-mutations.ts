import {
  type ExecutionResult,
  GraphQLError,
  type GraphQLResolveInfo,
  isNonNullType,
  OperationTypeNode,
} from "graphql";
import type { Execution } from "../engine/request/execution.js";

export function isMutationField({ operation, path }: GraphQLResolveInfo): boolean {
  return operation.operation === OperationTypeNode.MUTATION && !path.prev;
}

/**
 * The mutations of one operation that have written. An error can take the place of their results, and would
 * then read as "nothing was written", so such an error lists their response keys as `extensions.committed`.
 */
export class CommittedMutations {
  /** Each mutation that has started, and how many commits there had been by then. They run one at a time. */
  readonly #started: { readonly key: string; readonly commits: number; readonly isNullable: boolean }[] = [];

  constructor(private readonly execution: Execution) {}

  get keys(): string[] {
    return this.#started.filter((_, index) => this.#hasCommitted(index)).map(({ key }) => key);
  }

  /** Runs a root field, and fails it as soon as the request is stopped. */
  run({ path, returnType }: GraphQLResolveInfo, work: () => unknown): Promise<unknown> {
    const { execution } = this;
    const isNullable = !isNonNullType(returnType);
    this.#started.push({ key: String(path.key), commits: execution.commits, isNullable });
    return execution.guard(work);
  }

  /** The committed mutations whose results may become null if this field fails. */
  hiddenBy({ path, returnType }: GraphQLResolveInfo): string[] {
    const current = this.#started.at(-1);
    if (!current || (path.prev && !isNonNullType(returnType))) return [];
    // A null in place of a root field that may not be null takes all of `data` with it.
    if (path.prev ? !current.isNullable : isNonNullType(returnType)) return this.keys;
    const isCurrent = path.prev !== undefined || path.key === current.key;
    return isCurrent && this.#hasCommitted(this.#started.length - 1) ? [current.key] : [];
  }

  /** The errors of a finished result. graphql-js raises some itself, which no resolver could annotate. */
  nameIn({ data, errors }: ExecutionResult): readonly GraphQLError[] | undefined {
    const committed = errors ? this.keys : [];
    const lost = new Set(committed.filter((key) => (data?.[key] ?? null) === null));
    for (const { extensions } of errors ?? [])
      for (const key of (extensions.committed as string[] | undefined) ?? []) lost.delete(key);
    if (lost.size === 0) return errors;
    const { message, nodes, path, extensions } = errors!.at(-1)!;
    return errors!.with(
      -1,
      new GraphQLError(message, { nodes, path, extensions: { ...extensions, committed } }),
    );
  }

  #hasCommitted(index: number): boolean {
    return (this.#started[index + 1] ?? this.execution).commits > this.#started[index]!.commits;
  }
}
