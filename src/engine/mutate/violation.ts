import { RequestError } from "../../errors/errors.js";
import { InputError, type InputFault, invalid } from "../../errors/input-error.js";
import type { Field, Model } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { underscore } from "../../naming/case.js";
import { Violation, type ViolationKind } from "../../sources/contract/mutator.js";
import type { Change } from "./change.js";
import type { RawField } from "./raw-input.js";
import type { WriteTransaction } from "./write-transaction.js";

interface ViolationMessage {
  readonly code: string;
  readonly status: number;
  readonly ofField: string;
  readonly ofRecord: string;
}

const MESSAGES: Readonly<Record<Exclude<ViolationKind, "contention" | "skipped">, ViolationMessage>> = {
  unique: { code: "TAKEN", status: 409, ofField: "is already taken", ofRecord: "is the same as another" },
  foreignKey: {
    code: "NOT_FOUND",
    status: 422,
    ofField: "refers to a record that does not exist",
    ofRecord: "refers to a record that does not exist",
  },
  notNull: {
    code: "REQUIRED",
    status: 422,
    ofField: "is required",
    ofRecord: "lacks a value that is required",
  },
  unsuitable: {
    code: "INVALID",
    status: 422,
    ofField: "cannot be stored as it is",
    ofRecord: "has a value that cannot be stored",
  },
  forbidden: {
    code: "FORBIDDEN",
    status: 403,
    ofField: "may not be written so",
    ofRecord: "may not be written so",
  },
  refused: {
    code: "REFUSED",
    status: 422,
    ofField: "was refused by the database",
    ofRecord: "was refused by the database",
  },
};

/** A constraint that fails at the commit, or in a statement of the user's, does not say which of several changes broke it. */
function explainForAll(violation: Violation, changes: readonly Change[] = []): RequestError {
  const { kind } = violation;
  if (changes.length === 1 || kind === "contention") return explainViolation(violation, changes[0]!);
  const { code, status, ofRecord } = MESSAGES[kind === "skipped" ? "forbidden" : kind];
  // The trigger may be that of any of them, so each must let its text through.
  const told = [...new Set(changes.map(({ model }) => model))].map((model) =>
    triggerMessage(violation, model),
  );
  const message = (!told.includes(undefined) && told[0]) || `After these operations, a record ${ofRecord}.`;
  return new InputError([invalid([], message, code, status)], { cause: violation });
}

/** What a client is told of a write that the store refused. Only `triggerMessage` lets the database's text through. */
export function explainViolation(violation: Violation, change: Change, relinking?: RawField): RequestError {
  const { kind } = violation;
  const options = { cause: violation };
  if (kind === "contention")
    return new RequestError("Another write got in the way. Try again.", { ...options, status: 409 });
  const faults = faultsOf(kind, violation, change, relinking);
  const message = triggerMessage(violation, change.model);
  return new InputError(
    message === undefined ? faults : faults.map((fault) => ({ ...fault, message })),
    options,
  );
}

/** Puts what a client may be told in place of a refusal. `changeAt` gives the change for the record at its index. */
export async function explained<T>(
  write: Promise<T>,
  changeAt: (index: number) => readonly [change: Change, relinking?: RawField],
): Promise<T> {
  try {
    return await write;
  } catch (error) {
    throw error instanceof Violation ? explainViolation(error, ...changeAt(error.index)) : error;
  }
}

/**
 * Throws an error that ends a piece of work, as a client may be told it. One from `tx.db` stays the driver's own
 * within the user's function, and is explained here.
 */
export function explainRefusal(
  error: unknown,
  transaction: WriteTransaction,
  changes?: readonly Change[],
): never {
  if (error instanceof Violation) throw explainForAll(error, changes);
  // An ORM wraps the database's error in one of its own.
  const cause = [error, (error as Error | undefined)?.cause].find((each) =>
    transaction.clientErrors.has(each),
  );
  const violation = cause !== undefined && transaction.mutator?.violationIn?.(cause);
  throw violation ? explainForAll(violation) : error;
}

/** Whether an error is what `explainViolation` made of this kind. */
export function isCausedBy(error: unknown, kind: ViolationKind): boolean {
  return error instanceof RequestError && error.cause instanceof Violation && error.cause.kind === kind;
}

function triggerMessage({ raised }: Violation, { options }: Model): string | undefined {
  const message: unknown = raised && options.writes?.triggerMessage?.(raised);
  return typeof message === "string" ? message : undefined;
}

function faultsOf(
  kind: Exclude<ViolationKind, "contention">,
  { columns, raised }: Violation,
  { action, model, input }: Change,
  relinking: RawField | undefined,
): InputFault[] {
  const { path, pathOf } = input.format;
  const what = `${relinking ? `change ${relinking.field.name} of` : action} this ${model.name}`;
  const ofWrite = (message: string, { code, status }: ViolationMessage): InputFault[] => [
    invalid(relinking?.path ?? path, message, code, status),
  ];
  if (kind === "skipped") return ofWrite(`The database did not ${what}.`, MESSAGES.forbidden);
  if (kind === "forbidden") return ofWrite(`The database does not let you ${what}.`, MESSAGES.forbidden);
  if (action === "delete" && (!raised || kind === "foreignKey"))
    return [invalid(path, `Other records still refer to this ${model.name}.`, "IN_USE", 409)];
  if (action === "delete" || (kind === "refused" && (relinking || columns.length === 0)))
    return ofWrite(`The database refused to ${what}.`, MESSAGES.refused);
  const { code, status, ofField, ofRecord } = MESSAGES[kind];
  if (relinking) {
    const why =
      kind === "notNull"
        ? "each of its records must belong to one. Move or delete those instead"
        : `a link ${ofRecord}`;
    return ofWrite(`${relinking.field.name} cannot be changed so: ${why}.`, MESSAGES[kind]);
  }
  // A case plugin may stand between our column names and the database's.
  const faulty = columns.map(underscore);
  const hasFaultyColumn = (field: Field): boolean =>
    ownColumns(field).some(({ name }) => faulty.includes(underscore(name)));
  const candidates = input.entries.filter(({ field }) => hasFaultyColumn(field));
  // SQLite does not say which foreign key failed, but what an association names was found just now.
  const unchecked = candidates.filter(({ field }) => field.kind === "attribute");
  const sent = kind === "foreignKey" && unchecked.length > 0 ? unchecked : candidates;
  const unsent = [...model.fields.values()]
    .filter(hasFaultyColumn)
    .map((field) => ({ field, path: pathOf(field) }));
  const faults = (sent.length > 0 ? sent : unsent).map((entry) =>
    invalid(entry.path, `${entry.field.name} ${ofField}.`, code, status),
  );
  return faults.length > 0 ? faults : ofWrite(`This ${model.name} ${ofRecord}.`, MESSAGES[kind]);
}
