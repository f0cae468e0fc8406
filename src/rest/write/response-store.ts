import { RecordMutator } from "../../engine/mutate/record-mutator.js";
import { WriteTransaction } from "../../engine/mutate/write-transaction.js";
import type { Execution } from "../../engine/request/execution.js";
import { readSource } from "../../engine/request/source-calls.js";
import { SerigraphError } from "../../errors/errors.js";
import type { HttpResponse } from "../../http/message.js";
import { fromExactJson, toExactJson } from "../../json/exact.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { type Mutator, Violation } from "../../sources/contract/mutator.js";
import { type Column, columnOf, type Source, type SourceContext } from "../../sources/contract/source.js";
import { t } from "../../types/t.js";
import { fromUtf8, toUtf8 } from "../../util/utf8.js";

/** The version of what the column `response` holds. Every later release must read each earlier one. */
const FORMAT = 1;

/** What the write gave, or the response that was made of that. */
export type Outcome = { readonly result: unknown } | { readonly response: HttpResponse };

interface StoredOutcome extends Partial<Pick<HttpResponse, "status" | "headers">> {
  readonly version: number;
  /** Exact JSON, in place of the other members. */
  readonly result?: string;
  readonly body?: string | undefined;
  /** The record's own version, for the ETag. */
  readonly recordVersion?: string | undefined;
}

/** The row of one idempotency key, in a table of the application's. */
export class ResponseStore {
  readonly #id: Column;
  readonly #request: Column;
  readonly #response: Column;

  /** `fingerprint` tells this request from another under the same key. */
  constructor(
    private readonly execution: Execution,
    readonly source: Source,
    private readonly id: string,
    private readonly fingerprint: string,
  ) {
    this.#id = columnOf(source, "id", t.string);
    this.#request = columnOf(source, "request", t.string);
    this.#response = columnOf(source, "response", t.string);
  }

  async find(): Promise<{ readonly isSameRequest: boolean; readonly outcome: Outcome } | undefined> {
    const { source } = this;
    const [rows] = await readSource(this.execution, source, {
      target: "idempotency key",
      match: { join: { source, columns: [this.#id] }, keys: [this.id] },
      where: ALWAYS,
      order: [],
      columns: [this.#id, this.#request, this.#response],
      everyColumn: false,
      isExemptFromBudget: true,
    });
    const row = rows![0];
    if (!row) return undefined;
    const stored = JSON.parse(this.#response.read(row) as string) as StoredOutcome;
    if (stored.version !== FORMAT)
      throw new SerigraphError(`"${source.name}" holds a response from a later release.`);
    return { isSameRequest: this.#request.read(row) === this.fingerprint, outcome: decode(stored) };
  }

  async add(transaction: WriteTransaction, outcome: Outcome): Promise<void> {
    const row = [
      { column: this.#id, value: this.id },
      { column: this.#request, value: this.fingerprint },
      { column: this.#response, value: JSON.stringify(encode(outcome)) },
      { column: columnOf(this.source, "created_at", t.timestamp), value: new Date() },
    ];
    const insertion = { rows: [row], key: [this.#id], columns: [], required: [], unique: [] };
    await this.#write(transaction, (mutator, context) => mutator.insert(insertion, context));
  }

  /** Puts the response in place of the result. */
  complete(response: HttpResponse): Promise<void> {
    const values = [{ column: this.#response, value: JSON.stringify(encode({ response })) }];
    const match = { columns: [this.#id], keys: [this.id] };
    return WriteTransaction.run(this.execution, (transaction) =>
      this.#write(transaction, (mutator, context) => mutator.update(match, [values], context)),
    );
  }

  async #write(
    transaction: WriteTransaction,
    work: (mutator: Mutator, context: SourceContext) => Promise<unknown>,
  ): Promise<void> {
    const { source } = this;
    await transaction.enter(source.mutator!);
    try {
      await new RecordMutator(transaction).write(source, "store idempotency key", 0, work);
    } catch (error) {
      // Only a twin of the request may be in the way. Any other refusal is a fault of the table's.
      if (!(error instanceof Violation) || ["unique", "contention"].includes(error.kind)) throw error;
      throw new SerigraphError(`"${source.name}" could not store a response.`, undefined, { cause: error });
    }
  }
}

function encode(outcome: Outcome): StoredOutcome {
  if ("response" in outcome) {
    const { status, headers, body, version } = outcome.response;
    return { version: FORMAT, status, headers, body: body && fromUtf8(body), recordVersion: version };
  }
  try {
    return { version: FORMAT, result: toExactJson(outcome.result) };
  } catch {
    // It holds an instance of a class. Until there is a response, a retry is told only that the write was made.
    return { version: FORMAT, status: 204, headers: {} };
  }
}

function decode({ result, status, headers, body, recordVersion }: StoredOutcome): Outcome {
  if (result !== undefined) return { result: fromExactJson(result) };
  const bytes = body === undefined ? undefined : toUtf8(body);
  return { response: { status: status!, headers: headers!, body: bytes, version: recordVersion } };
}
