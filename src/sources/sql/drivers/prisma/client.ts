import { SerigraphError } from "../../../../errors/errors.js";
import { isObject, type Members } from "../../../../util/objects.js";

// The parts of Prisma Client 7 that are used. Those with an underscore are not public, so they are checked for.

export interface Query {
  readonly sql: string;
  readonly args: readonly unknown[];
}

export interface Queryable {
  queryRaw(query: Query): Promise<unknown>;
  executeRaw(query: Query): Promise<number>;
}

/** A driver adapter that has been connected. */
export interface Adapter extends Queryable {
  /** The driver's pool. */
  readonly client: object;
  readonly adapterOptions?: { readonly timestampFormat?: string } | undefined;
  /** Throws a driver's error as Prisma's. */
  onError(error: unknown): never;
  getConnectionInfo?(): object;
  startTransaction(): Promise<Queryable & { commit(): Promise<void> }>;
  dispose(): Promise<void>;
}

export interface AdapterFactory {
  readonly provider: string;
  readonly adapterName: string;
  readonly options?: { readonly schema?: string } | undefined;
  connect(): Promise<Adapter>;
}

export interface Extension {
  readonly name?: string;
  readonly query?: Members;
  readonly result?: Readonly<Record<string, object | undefined>>;
  readonly model?: Readonly<Record<string, object | undefined>>;
}

interface ExtensionNode {
  readonly extension: Extension;
  readonly previous?: ExtensionNode;
}

export interface PrismaClient {
  /** The client before any `$extends`. */
  readonly _originalClient: PrismaClient;
  readonly _extensions: { readonly head?: ExtensionNode };
  readonly _globalOmit?: Readonly<Record<string, Members | undefined>>;
  readonly _errorFormat: string;
  readonly _engineConfig: {
    readonly inlineSchema: string;
    readonly adapter?: AdapterFactory;
    readonly logQueries?: boolean;
    readonly sqlCommenters?: readonly unknown[] | undefined;
    readonly logEmitter: { emit(event: string, payload: object): void };
  };
  $queryRawUnsafe(text: string): PromiseLike<unknown>;
  $executeRawUnsafe(text: string): PromiseLike<unknown>;
  $transaction(operations: readonly PromiseLike<unknown>[]): Promise<unknown[]>;
  $extends(extension: object): PrismaClient;
}

export const ADAPTERS = ["pg", "mariadb", "better-sqlite3"].map((name) => `@prisma/adapter-${name}`);

export function asClient(given: unknown): PrismaClient {
  if (!isObject(given) || typeof given.$queryRawUnsafe !== "function")
    throw new SerigraphError("This `table` takes your Prisma client.");
  if (typeof given.$extends !== "function")
    throw new SerigraphError("`table` takes a Prisma client, and not a transaction.");
  const { _originalClient, _extensions, _engineConfig } = given as Partial<PrismaClient>;
  if (
    !_originalClient ||
    !_extensions ||
    !_engineConfig?.inlineSchema ||
    !String(given._clientVersion).startsWith("7.")
  )
    throw new SerigraphError("serigraph/prisma works with Prisma Client 7.");
  if (!ADAPTERS.includes(_engineConfig.adapter?.adapterName ?? ""))
    throw new SerigraphError(`serigraph/prisma works with the driver adapters ${ADAPTERS.join(", ")}.`);
  return given as unknown as PrismaClient;
}

/** In the order in which they were added. */
export function extensionsOf({ _extensions }: PrismaClient): Extension[] {
  const extensions: Extension[] = [];
  for (let node = _extensions.head; node; node = node.previous) extensions.unshift(node.extension);
  return extensions;
}

/** Prisma's own class. The constructor of a subclass, as NestJS applications have, takes other arguments. */
export function classThatDefines(instance: object, method: string): unknown {
  let found: object | undefined;
  for (let each: unknown = Object.getPrototypeOf(instance); each; each = Object.getPrototypeOf(each))
    if (Object.hasOwn(each, method)) found = each;
  return found?.constructor;
}
