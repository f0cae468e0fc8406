import type { Members } from "../../../util/objects.js";
import type { Client } from "./client.js";
import { isMysql2Connection, mysql2Client } from "./mysql2/mysql2-client.js";
import { isPgConnection, pgClient, type PgConnection, type RawPgClient } from "./pg/pg-client.js";

// A database layer keeps the driver's client in a private field, and only the client can cancel a statement.
// But `pg` and `mysql2` make an EventEmitter of each statement, and hand it their connection. So once for each
// connection, EventEmitter is observed during a synchronous call, and then left as it was. With any other driver
// or runtime that shows nothing, and statements run without being cancelled.

type Method = (this: Members, ...args: unknown[]) => unknown;

/** Runs `send`, which starts a statement. If `pg` or `mysql2` takes it, `onFound` is called as it goes out. */
export function findClient<T>(send: () => T, onFound: (client: Client) => void): T {
  const emitter = eventEmitter();
  if (!emitter) return send();
  const watch = (statement: Members): void => {
    afterCall(statement, "submit", ([connection]) => {
      const client = isPgConnection(connection) && ownerOf(connection, emitter.prototype);
      if (client) onFound(pgClient(client));
    });
    afterCall(statement, "start", ([, connection]) => {
      if (isMysql2Connection(connection)) onFound(mysql2Client(connection));
    });
  };
  const observe = (init: Method): Method =>
    function (...args) {
      watch(this);
      return init.apply(this, args);
    };
  return whileReplaced(emitter, "init", observe, send);
}

/** `process` is an EventEmitter, so the class can be had without importing a `node:` module. */
function eventEmitter(): (Members & { readonly prototype: Members }) | undefined {
  let object = (globalThis as { process?: object | null }).process;
  while (object && !Object.hasOwn(object.constructor ?? {}, "init"))
    object = Object.getPrototypeOf(object) as object | null;
  return object?.constructor as never;
}

/** A `pg` client emits the notices of its connection again, and so shows itself. No listener gets this one. */
function ownerOf(connection: PgConnection, emitterPrototype: Members): RawPgClient | undefined {
  let owner: RawPgClient | undefined;
  const intercept = (): Method =>
    function () {
      if (this.connection === connection) owner = this as unknown as RawPgClient;
    };
  whileReplaced(emitterPrototype, "emit", intercept, () => connection.listeners("notice")[0]?.({}));
  return owner;
}

function afterCall(object: Members, name: string, listener: (args: unknown[]) => void): void {
  const method = object[name];
  if (typeof method !== "function") return;
  object[name] = function (this: Members, ...args: unknown[]): unknown {
    const result = (method as Method).apply(this, args);
    listener(args);
    return result;
  };
}

/** `Reflect.set` leaves a frozen object alone, and does not throw. */
function whileReplaced<T>(
  object: Members,
  name: string,
  replace: (method: Method) => Method,
  run: () => T,
): T {
  const method = object[name] as Method;
  Reflect.set(object, name, replace(method));
  try {
    return run();
  } finally {
    Reflect.set(object, name, method);
  }
}
