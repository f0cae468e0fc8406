import { transact } from "../../engine/mutate/apply.js";
import { ErrorMasker } from "../../engine/request/error-masker.js";
import type { Execution } from "../../engine/request/execution.js";
import { kindOf } from "../../errors/describe.js";
import { RequestError, SerigraphError } from "../../errors/errors.js";
import type { Place, Problems } from "../../errors/problems.js";
import type { HttpRequest, HttpResponse } from "../../http/message.js";
import { checkFunctions } from "../../model/field-common.js";
import type { Context } from "../../sources/contract/context.js";
import type { Source } from "../../sources/contract/source.js";
import { isObject, withSortedMembers } from "../../util/objects.js";
import { sha256 } from "../../util/sha256.js";
import { type Outcome, ResponseStore } from "./response-store.js";

// https://datatracker.ietf.org/doc/draft-ietf-httpapi-idempotency-key-header/

export interface IdempotencyOptions {
  /**
   * A table in the database that you write to, with the text columns `id` (its key), `request` and `response`,
   * and the time `created_at`.
   */
  readonly source: Source;
  /** Returns who is calling, such as a user's id. Each caller has keys of their own. */
  readonly caller: (context: Context) => string | number | bigint | null | undefined;
}

const HEADER = "Idempotency-Key";
const MAX_KEY_LENGTH = 255;

export function checkIdempotency(
  place: Place,
  options: IdempotencyOptions | undefined,
  problems: Problems,
): void {
  if (options === undefined) return;
  const fix = 'Write `{ source: table(db, "idempotency_keys"), caller: ({ scope }) => scope.userId }`.';
  if (!isObject(options)) return problems.add(place, "It must be an object.", fix);
  const { source, caller } = options as Partial<IdempotencyOptions>;
  problems.checkOptions(place, options, ["source", "caller"]);
  checkFunctions(place, { caller: caller ?? null }, ["caller"], problems);
  if (!source?.mutator?.savepoint || source.mutator.lacks?.("create"))
    problems.add(place, "`source` must be a `table`, or a `memory` source that can change.", fix);
}

/** Runs the part of a request that writes, or gives what that gave when it ran before. */
export type WriteOnce = <Result>(write: () => Promise<Result>) => Promise<Result>;

/** Ends a request whose response is settled before it is rendered. */
class Settled extends Error {
  constructor(readonly response: HttpResponse) {
    super();
  }
}

/**
 * Responds to a write, unless its caller has sent it before under the same key. The write's result is stored in its
 * transaction. Rendering may use any connection, so that comes after the commit, and the response then takes the
 * result's place.
 */
export async function respondOnce(
  options: IdempotencyOptions | undefined,
  execution: Execution,
  request: HttpRequest,
  body: unknown,
  respond: (once: WriteOnce) => Promise<HttpResponse>,
  respondToError: (error: unknown) => HttpResponse,
): Promise<HttpResponse> {
  const header = options && request.header(HEADER.toLowerCase());
  if (!options || header === undefined) return respond((write) => write());
  const id = await sha256(JSON.stringify([callerOf(options, execution), keyIn(header)]));
  const fingerprint = await sha256(JSON.stringify([request.method, request.url, body], withSortedMembers));
  const store = new ResponseStore(execution, options.source, id, fingerprint);
  let earlier: Outcome | undefined;
  const once = async <Result>(write: () => Promise<Result>): Promise<Result> => {
    earlier = await findEarlier(store);
    const outcome =
      earlier ??
      (await writeAndStore(execution, store, write, respondToError).catch(async (error: unknown) => {
        // The write itself may have failed because of a twin, as when that has deleted the record.
        earlier = execution.cancellation.stopped ? undefined : await findEarlier(store);
        if (earlier) return earlier;
        throw error;
      }));
    // The write stands, so a failure to render it must not read as its own.
    if (earlier) {
      execution.mutations.commits++;
      execution.mutations.hasFailed = false;
    }
    if ("response" in outcome) throw new Settled(outcome.response);
    return outcome.result as Result;
  };
  let response: HttpResponse;
  // Until the response is stored, the request goes on, and keeps any connection that it holds.
  execution.memory.retain();
  try {
    response = await respond(once);
    // Without it, a retry renders the result again.
    const report = (error: unknown): unknown =>
      new ErrorMasker(execution.runtime.hooks, execution.caller.scope).log(error);
    if (!earlier) await store.complete(response).catch(report);
  } catch (error) {
    if (!(error instanceof Settled)) throw error;
    response = error.response;
  } finally {
    execution.memory.release();
  }
  return earlier
    ? { ...response, headers: { ...response.headers, "idempotent-replayed": "true" } }
    : response;
}

async function findEarlier(store: ResponseStore): Promise<Outcome | undefined> {
  const stored = await store.find();
  if (!stored || stored.isSameRequest) return stored?.outcome;
  const message = `This ${HEADER} was used for another request. Send a new key.`;
  throw new RequestError(message, { status: 422, code: "IDEMPOTENCY_KEY_REUSED", header: HEADER });
}

/** The key is stored last, so two requests may run at once. Its primary key then lets only one commit. */
function writeAndStore(
  execution: Execution,
  store: ResponseStore,
  write: () => Promise<unknown>,
  respondToError: (error: unknown) => HttpResponse,
): Promise<Outcome> {
  return transact(execution, async (transaction) => {
    transaction.require(store.source.mutator!, `This write cannot take an ${HEADER}. Send it without one.`);
    const outcome = await write().then(
      (result): Outcome => ({ result }),
      (error: unknown): Outcome => {
        // A mutation may count a failed attempt and then refuse, and sending a key must not undo that.
        if (!transaction.hasKeptWork || !execution.mutations.hasFailed || !(error instanceof RequestError))
          throw error;
        return { response: respondToError(error) };
      },
    );
    await store.add(transaction, outcome);
    return outcome;
  });
}

/** The draft has the key in quotes, and most clients send it without. */
function keyIn(header: string): string {
  const key = header.trim().replace(/^"(.*)"$/, "$1");
  if (key.length > 0 && key.length <= MAX_KEY_LENGTH) return key;
  throw new RequestError(`${HEADER} must have 1 to ${MAX_KEY_LENGTH} characters.`, { header: HEADER });
}

function callerOf({ caller }: IdempotencyOptions, { context }: Execution): string {
  const name = caller(context);
  if (name === undefined || name === null)
    throw new RequestError(`Only a caller who is signed in can send an ${HEADER}.`, { header: HEADER });
  // All objects and promises would have one text, and so be one caller.
  if (["string", "number", "bigint"].includes(typeof name)) return String(name);
  throw new SerigraphError(`\`idempotency.caller\` must give a text or a number, but gave ${kindOf(name)}.`);
}
