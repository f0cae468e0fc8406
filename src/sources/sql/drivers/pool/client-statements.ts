import type { ClientHooks } from "../../../contract/mutator.js";
import type { RunInTransaction } from "../../table/driver.js";
import type { HeldLease } from "./pool-connections.js";

/** Sends one statement that an ORM has written, on the connection of the request's transaction. */
export type SendStatement = <T>(text: string, send: (raw: never) => Promise<T>) => Promise<T>;

const NAME = String.raw`"(?:[^"]|"")+"|\x60(?:[^\x60]|\x60\x60)+\x60|\w+`;
const WRITTEN_TABLE = new RegExp(
  String.raw`\b(?:into|update|delete\s+from)\s+(?:(${NAME})\.)?(${NAME})`,
  "gi",
);
const PLAIN_READ = /^\s*select\b/i;

export function clientStatements(run: RunInTransaction, onWrite: ClientHooks["onWrite"]): SendStatement {
  return (text, send) =>
    run(text, (held, context) => {
      if (!PLAIN_READ.test(text)) {
        // The database may pass a change on to any table.
        onWrite();
        for (const [, schema, name] of text.matchAll(WRITTEN_TABLE)) {
          onWrite(unquote(name!));
          if (schema) onWrite(`${unquote(schema)}.${unquote(name!)}`);
        }
      }
      return (held as HeldLease).use(context, send);
    });
}

function unquote(name: string): string {
  const mark = name[0]!;
  return /\w/.test(mark) ? name : name.slice(1, -1).replaceAll(mark + mark, mark);
}
