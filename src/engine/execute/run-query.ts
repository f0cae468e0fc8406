import type { ResolverContext } from "../../declare/query.js";
import { RequestError, SerigraphError } from "../../errors/errors.js";
import { canLookUp, type Operation } from "../../model/catalog.js";
import type { Rows, SourceContext } from "../../sources/contract/source.js";
import { type AnyType, expectation, Mismatch, type Parsing } from "../../types/type.js";
import type { Members } from "../../util/objects.js";
import { WHOLE_RECORDS } from "../arguments/criteria.js";
import { admit, ruleResult } from "../authorize/field-rules.js";
import { stampsOfChange } from "../cache/stamps.js";
import { findRecord } from "../fetch/records.js";
import { asRecords, describeNonRecords } from "../fetch/supplied.js";
import type { Execution } from "../request/execution.js";
import { RequestContext } from "../request/request-context.js";

/** The cache keeps nothing for these criteria. */
const AS_STORED = { ...WHOLE_RECORDS, signature: "stored" };

/** The context of a query or resolver of the user's, which can also look records up. */
export class UserContext extends RequestContext implements ResolverContext {
  readonly #execution: Execution;

  constructor(execution: Execution, report?: SourceContext["report"]) {
    super(execution.caller, execution, report);
    this.#execution = execution;
  }

  get find(): ResolverContext["find"] {
    return async (serializer, id) => {
      const execution = this.#execution;
      const model = execution.runtime.models.of(serializer);
      if (!canLookUp(model))
        throw new SerigraphError(`${model.name} has no source that finds records by id.`);
      const { isMutating } = execution;
      const record = await findRecord(execution, model, String(id), isMutating ? AS_STORED : WHOLE_RECORDS);
      if (isMutating) execution.forgetLoaded();
      return record as never;
    };
  }
}

export function checkQueryAllowed(execution: Execution, query: Operation): void {
  const { allow } = query.options;
  if (!allow || ruleResult(allow(execution.context), "allow", query)) return;
  throw new RequestError(`You may not run ${query.name}.`, { status: 403 });
}

export function parseArgument(name: string, type: AnyType, input: unknown, parsing: Parsing): unknown {
  if (input === undefined && !type.definition.nullable) {
    throw new RequestError(`The argument ${name} is required.`, { parameter: name });
  }
  const value = input === undefined ? undefined : type.definition.parse(input, parsing);
  if (!(value instanceof Mismatch)) return value;
  const fault = value.faults[0]!;
  throw new RequestError(`${name}: expected ${expectation(fault)}, found ${fault.found}.`, {
    parameter: name,
  });
}

/** What a query gives and the caller may see: a list, or else a record or null. It comes as a field's only outcome. */
export function runQuery(
  execution: Execution,
  query: Operation,
  args: Members,
): Promise<[Rows | object | null]> {
  if (query.isMutation) return runMutation(execution, query, args).then((rows) => shown(query, rows));
  // An answer that is there at once waits too, so that what lies below it is batched with its siblings'.
  return Promise.resolve(ask(execution, query, args)).then((answer) =>
    shown(query, admit(execution, query.model, recordsIn(answer, query))),
  );
}

function shown({ many }: Operation, rows: Rows): [Rows | object | null] {
  return [many ? rows : (rows[0] ?? null)];
}

async function runMutation(execution: Execution, mutation: Operation, args: Members): Promise<Rows> {
  const { model } = mutation;
  const records = recordsIn(await execution.mutate(() => ask(execution, mutation, args)), mutation);
  await execution.runtime.cache.invalidate(new Set(records.flatMap((each) => stampsOfChange(model, each))));
  return admit(execution, model, records);
}

function ask(execution: Execution, { name, options }: Operation, args: Members): unknown {
  return execution.call({ target: name, source: "query", keys: 0 }, ({ report }): unknown =>
    options.resolve(args, new UserContext(execution, report)),
  );
}

function recordsIn(answer: unknown, query: Operation): Rows {
  const records = asRecords(answer, query.many);
  if (records) return records;
  const { expected, found } = describeNonRecords(answer, query.many);
  throw new SerigraphError(
    `The ${query.isMutation ? "mutation" : "query"} ${query.name} must give ${expected}, but gave ${found}.`,
  );
}
