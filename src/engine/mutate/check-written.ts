import type { RequestError } from "../../errors/errors.js";
import { InputError, invalid, throwIfFaults } from "../../errors/input-error.js";
import { inverseOf, ownColumns } from "../../model/writable.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { type Assignment, Violation } from "../../sources/contract/mutator.js";
import { STORED_RECORDS } from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import { hiddenByWrite } from "../authorize/write-rules.js";
import { associatedRecords } from "../fetch/associations.js";
import { authorize } from "../fetch/authorize.js";
import type { Execution } from "../request/execution.js";
import { valueOf } from "../request/outcome.js";
import { deniedIn } from "./input.js";
import { isReadable } from "./read-back.js";
import { explainViolation } from "./violation.js";
import type { Batch, Write } from "./write.js";

/** Refuses a batch for what its records show now that they have been read back. */
export async function checkWritten(execution: Execution, batch: Batch): Promise<void> {
  const missing = batch.writes.find(({ record }) => !record);
  if (missing) throw notFoundAfterWrite(execution, batch, missing);
  for (const write of batch.writes) {
    if (!write.stored) throwIfFaults(deniedIn(execution, write.change.entries, write.record!));
    checkReadable(write);
  }
  if (batch.nestedIn) await checkStillNested(execution, batch);
}

/** Where no rule can hide a saved record, the store has made something else of its key, as by padding it. */
function notFoundAfterWrite(execution: Execution, { model, action }: Batch, { change }: Write): RequestError {
  if (rowRule(execution, model) !== ALWAYS) return hiddenByWrite(model, action, change.input.format.path);
  const columns = action === "create" ? model.key.map(({ name }) => name) : [];
  return explainViolation(new Violation("unsuitable", columns), change);
}

/** A value that cannot be read back would fail every later list that holds its record. */
function checkReadable({ change, values, record }: Write): void {
  const isOfAttribute = ({ column }: Assignment): boolean =>
    change.entries.some(({ field }) => field.kind === "attribute" && ownColumns(field)[0] === column);
  const unreadable = values.filter(
    (assignment) => isOfAttribute(assignment) && !isReadable(record!, assignment),
  );
  if (unreadable.length > 0)
    throw explainViolation(
      new Violation(
        "unsuitable",
        unreadable.map(({ column }) => column.name),
      ),
      change,
    );
}

/** A nested record must pass the association's `rows`, and a new one's parent those of the way back. */
async function checkStillNested(
  execution: Execution,
  { model, action, writes, nestedIn }: Batch,
): Promise<void> {
  const field = nestedIn!;
  const records = writes.map(({ record }) => record!);
  const inverse = action === "create" ? inverseOf(field) : undefined;
  const arePassing = field.options.rows && (await authorize(execution, model, records, field));
  const parents =
    inverse?.options.rows && (await associatedRecords(execution, inverse, records, STORED_RECORDS));
  const refused = writes.find(
    (_, index) =>
      (arePassing && !valueOf(arePassing[index]!)) || (parents && valueOf(parents[index]!).length === 0),
  );
  if (!refused) return;
  const message = `You may not ${action} this ${model.name} as one of the ${field.name} of this ${field.owner.name}.`;
  throw new InputError([invalid(refused.change.input.format.path, message, "FORBIDDEN", 403)]);
}
