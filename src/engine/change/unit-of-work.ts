import { quote } from "../../errors/describe.js";
import { RequestError } from "../../errors/errors.js";
import { InputError, type InputFault, invalid, malformed, throwIfFaulty } from "../../errors/input-error.js";
import type { Model } from "../../model/model.js";
import { ownColumns } from "../../model/writable.js";
import { readKey } from "../../sources/key.js";
import { type Assignment, Violation } from "../../sources/writer.js";
import { EVERYTHING_LOCKED, EVERYTHING_WHOLE } from "../criteria/criteria.js";
import { findBy, findRecord } from "../fetch/records.js";
import { recordId } from "../identity.js";
import type { Change } from "./change.js";
import { deniedIn, type InputEntry, inputValues } from "./input.js";
import { findLinked, foreignKeyOf, type Link, relink } from "./links.js";
import type { Store } from "./store.js";
import type { Entry, Reference } from "./submission.js";
import { versionOf } from "./version.js";
import { explainViolation } from "./violation.js";
import { checkWriteRule } from "./write-rule.js";

/** Makes the changes of one open transaction, one after another. */
export class UnitOfWork {
  /** The id of each record that was created under a local id. */
  readonly #created = new Map<string, string>();

  constructor(
    private readonly store: Store,
    private readonly canRollBack: boolean,
  ) {}

  async apply(change: Change, given: readonly InputEntry[]): Promise<object | null> {
    const { execution } = this.store;
    const { action, model, submission } = change;
    const { path } = submission.spelling;
    const entries = given.map((entry) => this.#withIds(entry));
    const stored = action === "create" ? undefined : await this.#lock(change);
    checkWriteRule(execution, model, { action, input: inputValues(entries), record: stored, path });
    if (stored) throwIfFaulty(deniedIn(execution, entries, stored));
    if (stored && change.versions?.includes(versionOf(execution, model, stored)) === false) {
      throw new RequestError(`This ${model.name} has changed since it was read.`, {
        status: 412,
        header: "If-Match",
      });
    }
    if (action !== "delete") return this.#save(change, entries, stored);
    await explained(change, undefined, this.store.delete(model, stored!));
    return null;
  }

  async #save(
    change: Change,
    entries: readonly InputEntry[],
    stored: object | undefined,
  ): Promise<object | null> {
    const { store } = this;
    const { model, target, submission } = change;
    const links = await this.#findLinks(change, entries);
    const values = ownValues(entries, links);
    const key = stored
      ? await explained(
          change,
          undefined,
          store.update(model, [stored], values).then(() => readKey(model.key, stored)),
        )
      : await explained(change, undefined, store.insert(model, values));
    const record = await findBy(store.execution, model, model.key, key, EVERYTHING_WHOLE);
    if (!record) {
      if (!this.canRollBack) return null;
      const message = `You may not ${change.action} this ${model.name} so that it is hidden from you.`;
      throw new InputError([invalid(submission.spelling.path, message, "FORBIDDEN", 403)]);
    }
    store.outdate(model, [record]);
    if (!stored && this.canRollBack) throwIfFaulty(deniedIn(store.execution, entries, record));
    if (!stored && target) this.#created.set(localName(model, target), recordId(model, record)!);
    for (const link of links.filter(({ field }) => field.relationship !== "belongsTo")) {
      await explained(change, link, relink(store, record, link));
    }
    return record;
  }

  async #lock({ model, target }: Change): Promise<object> {
    const { id, path } = this.#resolve(model, target!);
    const record = await findRecord(this.store.execution, model, id, EVERYTHING_LOCKED);
    if (record) return record;
    throw new InputError([
      invalid(path, `There is no ${model.name} with the id ${quote(id)}.`, "NOT_FOUND", 404),
    ]);
  }

  async #findLinks({ submission }: Change, entries: readonly Entry[]): Promise<Link[]> {
    const faults: InputFault[] = [];
    const links: Link[] = [];
    for (const entry of entries.filter(({ field }) => field.kind === "association")) {
      links.push(await findLinked(this.store.execution, entry, submission.spelling, faults));
    }
    throwIfFaulty(faults);
    return links;
  }

  #withIds(entry: InputEntry): InputEntry {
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
function ownValues(entries: readonly InputEntry[], links: readonly Link[]): Assignment[] {
  const values = entries.flatMap(({ field, value }) => {
    if (field.kind === "attribute") return ownColumns(field).map((column) => ({ column, value }));
    return field.relationship === "belongsTo"
      ? foreignKeyOf(links.find((link) => link.field === field)!)
      : [];
  });
  return [...new Map(values.map((assignment) => [assignment.column.name, assignment])).values()];
}

async function explained<T>(change: Change, relinking: Entry | undefined, write: Promise<T>): Promise<T> {
  try {
    return await write;
  } catch (error) {
    throw error instanceof Violation ? explainViolation(error, change, relinking) : error;
  }
}
