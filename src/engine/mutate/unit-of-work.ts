import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { InputError, type InputFault, invalid, malformed, throwIfFaults } from "../../errors/input-error.js";
import { recordId } from "../../model/identity.js";
import type { Model } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { ALWAYS } from "../../sources/contract/condition.js";
import { readKey } from "../../sources/contract/key.js";
import { type Assignment, Violation } from "../../sources/contract/mutator.js";
import { rowRule } from "../authorize/row-rules.js";
import { checkWriteRule, hiddenByWrite } from "../authorize/write-rules.js";
import { findRecord } from "../fetch/records.js";
import type { Change } from "./change.js";
import { pointsAtHidden } from "./hidden-link.js";
import { deniedIn, type InputField, inputValues } from "./input.js";
import { findLinked, foreignKeyOf, type Link, relink } from "./links.js";
import type { RawField, Reference } from "./raw-input.js";
import { isReadable } from "./read-back.js";
import { readLocked } from "./read-locked.js";
import type { RecordMutator } from "./record-mutator.js";
import { versionOf } from "./version.js";
import { explainViolation } from "./violation.js";

/** Makes the changes of one open transaction, one after another. */
export class UnitOfWork {
  /** The id of each record that was created under a local id. */
  readonly #created = new Map<string, string>();

  constructor(
    private readonly mutator: RecordMutator,
    private readonly canRollBack: boolean,
  ) {}

  async apply(change: Change, given: readonly InputField[]): Promise<object | null> {
    const { execution } = this.mutator;
    const { action, model, input } = change;
    const { path } = input.format;
    const entries = given.map((entry) => this.#withIds(entry));
    const stored = action === "create" ? undefined : await this.#lock(change);
    checkWriteRule(execution, model, { action, input: inputValues(entries), record: stored, path });
    if (stored) throwIfFaults(deniedIn(execution, entries, stored));
    if (stored && change.versions?.includes(await versionOf(execution, model, stored)) === false) {
      throw new RequestError(`This ${model.name} has changed since it was read.`, {
        status: 412,
        header: "If-Match",
      });
    }
    if (action !== "delete") return this.#save(change, entries, stored);
    await explained(change, undefined, this.mutator.delete(model, stored!));
    return null;
  }

  async #save(
    change: Change,
    entries: readonly InputField[],
    stored: object | undefined,
  ): Promise<object | null> {
    const { mutator } = this;
    const { model, target } = change;
    const links = await this.#findLinks(change, entries, stored);
    const values = ownValues(entries, links);
    const areLinks = values.length > 0 && entries.every(({ field }) => field.kind === "association");
    const key = stored
      ? await explained(
          change,
          undefined,
          mutator.update(model, [stored], values, areLinks).then(() => readKey(model.key, stored)),
        )
      : await explained(change, undefined, mutator.insert(model, values));
    const record = await mutator.find(model, key);
    if (!record && this.canRollBack) throw this.#notFoundAfterWrite(change);
    if (!record) return null;
    mutator.markStale(model, [record]);
    if (!stored && this.canRollBack) throwIfFaults(deniedIn(mutator.execution, entries, record));
    if (this.canRollBack) checkReadable(change, entries, record);
    if (!stored && target) this.#noteCreated(model, target, record);
    for (const link of links.filter(({ field }) => field.relationship !== "belongsTo")) {
      await explained(change, link, relink(mutator, record, link));
    }
    return record;
  }

  async #lock({ model, target }: Change): Promise<object> {
    const { id, path } = this.#resolve(model, target!);
    const { execution } = this.mutator;
    const record = await readLocked(execution, model, (criteria) =>
      findRecord(execution, model, id, criteria),
    );
    if (record) return record;
    throw new InputError([
      invalid(path, `There is no ${model.name} with the id ${quote(id)}.`, "NOT_FOUND", 404),
    ]);
  }

  /** Where no rule can hide a saved record, the store has made something else of its key, as by padding it. */
  #notFoundAfterWrite(change: Change): RequestError {
    const { model, action, input } = change;
    if (rowRule(this.mutator.execution, model) !== ALWAYS)
      return hiddenByWrite(model, action, input.format.path);
    const columns = action === "create" ? model.key.map(({ name }) => name) : [];
    return explainViolation(new Violation("unsuitable", columns), change);
  }

  async #findLinks(
    { input }: Change,
    entries: readonly InputField[],
    stored: object | undefined,
  ): Promise<Link[]> {
    const { execution } = this.mutator;
    const faults: InputFault[] = [];
    const links: Link[] = [];
    for (const entry of entries) {
      const { field, value, isSupplied } = entry;
      if (field.kind !== "association") continue;
      // A client that saves all it was shown sends null for a record that is hidden from it.
      const clears = field.relationship === "belongsTo" && !isSupplied && (value as Reference[]).length === 0;
      if (clears && stored && (await pointsAtHidden(execution, field, stored))) continue;
      links.push(await findLinked(execution, entry, input.format, faults));
    }
    throwIfFaults(faults);
    return links;
  }

  #noteCreated(model: Model, local: Reference, record: object): void {
    const name = localName(model, local);
    if (this.#created.has(name))
      throw new InputError([malformed(local.path, `Another ${model.name} has the lid ${quote(local.id)}.`)]);
    this.#created.set(name, recordId(model, record)!);
  }

  #withIds(entry: InputField): InputField {
    const { field, value } = entry;
    if (field.kind === "attribute") return entry;
    return {
      ...entry,
      value: (value as Reference[]).map((reference) => this.#resolve(field.targets[0]!, reference)),
    };
  }

  #resolve(model: Model, reference: Reference): Reference {
    if (!reference.isLocal) return reference;
    const id = this.#created.get(localName(model, reference));
    if (id !== undefined) return { id, path: reference.path };
    throw new InputError([
      malformed(
        reference.path,
        `No earlier operation created a ${model.name} with the lid ${quote(reference.id)}.`,
      ),
    ]);
  }
}

/** Several serializers may show one model, and a local id holds for all of them. */
function localName({ modelName }: Model, { id }: Reference): string {
  return JSON.stringify([modelName, id]);
}

/** One value for each column of the record itself. What the server supplies comes last, and wins. */
function ownValues(entries: readonly InputField[], links: readonly Link[]): Assignment[] {
  const values = entries.flatMap(({ field, value }) => {
    if (field.kind === "attribute") return ownColumns(field).map((column) => ({ column, value }));
    const link = links.find((each) => each.field === field);
    return link && field.relationship === "belongsTo" ? foreignKeyOf(link) : [];
  });
  return [...new Map(values.map((assignment) => [assignment.column.name, assignment])).values()];
}

/** A value that cannot be read back would fail every later list that holds its record. */
function checkReadable(change: Change, entries: readonly InputField[], record: object): void {
  const unreadable = ownValues(entries, [])
    .filter((assignment) => !isReadable(record, assignment))
    .map(({ column }) => column.name);
  if (unreadable.length > 0) throw explainViolation(new Violation("unsuitable", unreadable), change);
}

async function explained<T>(change: Change, relinking: RawField | undefined, write: Promise<T>): Promise<T> {
  try {
    return await write;
  } catch (error) {
    throw error instanceof Violation ? explainViolation(error, change, relinking) : error;
  }
}
