import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { InputError, type InputFault, invalid, malformed, throwIfFaults } from "../../errors/input-error.js";
import { recordId } from "../../model/identity.js";
import type { Model } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { ALWAYS, isLocal } from "../../sources/contract/condition.js";
import { canonicalKey, readKey } from "../../sources/contract/key.js";
import { type Assignment, Violation } from "../../sources/contract/mutator.js";
import type { Rows } from "../../sources/contract/source.js";
import { toStoredValue } from "../../types/enum-storage.js";
import { shownId } from "../authorize/hidden-ids.js";
import { rowRule } from "../authorize/row-rules.js";
import { checkWriteRule, hiddenByWrite } from "../authorize/write-rules.js";
import { findTarget, notFoundMessage } from "../fetch/records.js";
import type { Change } from "./change.js";
import { pointsAtHidden } from "./hidden-link.js";
import { deniedIn, type InputField, inputValues } from "./input.js";
import { checkStillVisible, findLinked, foreignKeyOf, type Link, listedKeysOf, relink } from "./links.js";
import { isOfNamedType, type RawField, type Reference } from "./raw-input.js";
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
    const lists = links.filter(({ field }) => field.finder.by === "ids");
    const values = [
      ...ownValues(entries, links, stored ? [] : subtypeValues(model)),
      ...(await Promise.all(lists.map((link) => listedKeysOf(mutator.execution, link, stored)))),
    ];
    const areLinks =
      values.length > 0 && lists.length === 0 && entries.every(({ field }) => field.kind === "association");
    const key = stored
      ? await explained(
          change,
          undefined,
          mutator.update(model, [stored], values, areLinks).then(() => readKey(model.key, stored)),
        )
      : await explained(change, undefined, mutator.insert(model, values));
    const outside = links.filter((link) => link.field.relationship !== "belongsTo" && !lists.includes(link));
    // A rule may pass through the links, or read them with SQL, so it judges the record once they are in place.
    const isJudgedLast =
      outside.length > 0 &&
      (!isLocal(rowRule(mutator.execution, model)) || Boolean(model.source!.computed?.length));
    let record = await (isJudgedLast ? mutator.findUnchecked(model, key) : mutator.find(model, key));
    const linkAll = (owner: object): Promise<void> => this.#link(change, owner, outside);
    if (record && isJudgedLast) {
      await linkAll(record);
      record = await mutator.find(model, key);
    }
    if (!record && this.canRollBack) throw this.#notFoundAfterWrite(change);
    if (!record) return null;
    mutator.markStale(model, [record]);
    if (!stored && this.canRollBack) throwIfFaults(deniedIn(mutator.execution, entries, record));
    if (this.canRollBack) checkReadable(change, entries, record);
    if (!stored && target) this.#noteCreated(model, target, record);
    if (!isJudgedLast) await linkAll(record);
    return record;
  }

  /** Rules often pass through a join table, so those rows come first, and linked records are judged last. */
  async #link(change: Change, owner: object, links: readonly Link[]): Promise<void> {
    const inOrder = links.toSorted(
      (one, other) => Number(!one.field.options.through) - Number(!other.field.options.through),
    );
    const moved: Rows[] = [];
    for (const link of inOrder) moved.push(await explained(change, link, relink(this.mutator, owner, link)));
    for (const [index, link] of inOrder.entries()) await checkStillVisible(this.mutator, link, moved[index]!);
  }

  async #lock({ model, target }: Change): Promise<object> {
    const { id, path } = this.#resolve(model, target!);
    const { by, claimed } = target!;
    const { execution } = this.mutator;
    const record = await readLocked(execution, model, (criteria) =>
      findTarget(execution, model, { id, by }, criteria),
    );
    if (!record) throw new InputError([invalid(path, notFoundMessage(model, { id, by }), "NOT_FOUND", 404)]);
    if (!isOfNamedType(target!, model, record)) {
      const message = `This ${model.name} is no ${target!.subtype!.name}.`;
      throw new InputError([invalid(path, message, "CONFLICT", 409)]);
    }
    const shown = claimed && shownId(execution, model, record);
    if (shown === undefined || (shown === claimed!.id && !claimed!.isLocal)) return record;
    const message = `The body has the id ${quote(claimed!.id)}, but is sent for the id ${quote(shown)}.`;
    throw new InputError([invalid(claimed!.path, message, "CONFLICT", 409)]);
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
function ownValues(
  entries: readonly InputField[],
  links: readonly Link[],
  defaults: readonly Assignment[] = [],
): Assignment[] {
  const values = entries.flatMap(({ field, value }) => {
    if (field.kind === "attribute")
      return ownColumns(field).map((column) => ({ column, value: toStoredValue(field.type, value) }));
    const link = links.find((each) => each.field === field);
    return link && field.relationship === "belongsTo" ? foreignKeyOf(link) : [];
  });
  return [
    ...new Map([...defaults, ...values].map((assignment) => [assignment.column.name, assignment])).values(),
  ];
}

/** What makes a new record one of its model's subtype. */
function subtypeValues({ hierarchy }: Model): Assignment[] {
  const value = hierarchy?.values?.[0];
  return value === undefined ? [] : [{ column: hierarchy!.column, value: canonicalKey(value) }];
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
