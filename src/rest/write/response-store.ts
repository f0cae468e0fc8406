import { RecordMutator } from "../../engine/mutate/record-mutator.js";
import type { WriteTransaction } from "../../engine/mutate/write-transaction.js";
import type { Execution } from "../../engine/request/execution.js";
import { readSource } from "../../engine/request/source-calls.js";
import { SerigraphError } from "../../errors/errors.js";
import type { HttpResponse } from "../../http/message.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { Violation } from "../../sources/contract/mutator.js";
import { type Column, columnOf, type Source } from "../../sources/contract/source.js";
import { t } from "../../types/t.js";
import { fromUtf8, toUtf8 } from "../../util/utf8.js";

/** The version of what the column `response` holds. Every later release must read each earlier one. */
const FORMAT = 1;

interface StoredResponse extends Pick<HttpResponse, "status" | "headers"> {
  readonly version: number;
  readonly body?: string | undefined;
  /** The record's own version, for the ETag. */
  readonly recordVersion?: string | undefined;
}

export interface Answered {
  /** Tells this request from another under the same key. */
  readonly request: string;
  readonly response: HttpResponse;
}

/** The responses that were given under each idempotency key, in a table of the application's. */
export class ResponseStore {
  readonly #columns: readonly [id: Column, request: Column, response: Column];

  constructor(
    private readonly execution: Execution,
    private readonly source: Source,
  ) {
    const text = (name: string): Column => columnOf(source, name, t.string);
    this.#columns = [text("id"), text("request"), text("response")];
  }

  async find(id: string): Promise<Answered | undefined> {
    const { source } = this;
    const [key, request, response] = this.#columns;
    const [rows] = await readSource(this.execution, source, {
      target: "idempotency key",
      match: { join: { source, columns: [key] }, keys: [id] },
      where: ALWAYS,
      order: [],
      columns: this.#columns,
      everyColumn: false,
      isExemptFromBudget: true,
    });
    const row = rows![0];
    if (!row) return undefined;
    const { version, status, headers, body, recordVersion } = JSON.parse(
      response.read(row) as string,
    ) as StoredResponse;
    if (version !== FORMAT)
      throw new SerigraphError(`"${source.name}" holds a response from a later release.`);
    return {
      request: request.read(row) as string,
      response: {
        status,
        headers,
        body: body === undefined ? undefined : toUtf8(body),
        version: recordVersion,
      },
    };
  }

  async add(transaction: WriteTransaction, id: string, { request, response }: Answered): Promise<void> {
    const { source } = this;
    const { status, headers, body, version } = response;
    const stored: StoredResponse = {
      version: FORMAT,
      status,
      headers,
      body: body && fromUtf8(body),
      recordVersion: version,
    };
    const texts = [id, request, JSON.stringify(stored)];
    const row = [
      ...this.#columns.map((column, index) => ({ column, value: texts[index] })),
      { column: columnOf(source, "created_at", t.timestamp), value: new Date() },
    ];
    const insertion = { rows: [row], key: [this.#columns[0]], columns: [], required: [], unique: [] };
    await transaction.enter(source.mutator!);
    try {
      await new RecordMutator(transaction).write(source, "store idempotency key", 0, (mutator, context) =>
        mutator.insert(insertion, context),
      );
    } catch (error) {
      // Only a twin of the request may be in the way. Any other refusal is a fault of the table's.
      if (!(error instanceof Violation) || ["unique", "contention"].includes(error.kind)) throw error;
      throw new SerigraphError(`"${source.name}" could not store a response.`, undefined, { cause: error });
    }
  }
}
