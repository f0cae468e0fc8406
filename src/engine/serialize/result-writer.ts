import { kindOf } from "../../errors/describe.js";
import { LimitError, SerigraphError, TypeMismatchError } from "../../errors/errors.js";
import type { JsonWriter } from "../../json/json-writer.js";
import { identityOf } from "../../model/identity.js";
import { isObject, type Members } from "../../util/objects.js";
import { showsId } from "../authorize/hidden-ids.js";
import { encodeAttribute } from "../execute/attribute-values.js";
import { ResultNode } from "../execute/result-node.js";
import { FAST_PATH } from "../plan/fast-path.js";
import type { DirectRead, FieldPlan, ObjectPlan, Plan } from "../plan/plan.js";
import type { Shape } from "../plan/selection.js";
import type { Execution } from "../request/execution.js";
import { Failure, HIDDEN } from "../request/outcome.js";
import { type CompiledPlan, compiledPlanOf } from "./compiler.js";
import { FAST_PATHS } from "./fast-paths.js";

/** An error in one field of a partial result. */
export interface FieldError {
  readonly error: unknown;
  readonly field: FieldPlan;
  readonly path: (string | number)[];
}

/** How things stood when a node was begun. */
interface OpenNode {
  readonly start: number;
  readonly errorCount: number;
  readonly wasInRepeat: boolean;
}

/**
 * Serializes result nodes as JSON, by interpreting their plan. Once that is hot, generated code does part of the work.
 *
 * Given a list for `errors`, it writes a partial result as GraphQL does: a failed field is null, or
 * if it may not be, the nearest thing above it that may. The methods then return `false` to propagate
 * that null. Without the list, the first error is thrown.
 */
export class ResultWriter {
  /** Goes up whenever text is taken back, which invalidates the positions that nodes have noted. */
  #epoch = 0;
  /** The nodes being written, from the outermost in. They are followed only where the plan can cycle. */
  readonly #ancestors: ResultNode[] | undefined;
  readonly #compiled: CompiledPlan | undefined;
  #isInRepeat = false;
  #written = 0;

  constructor(
    readonly out: JsonWriter,
    private readonly execution: Execution,
    plan: Plan,
    private readonly errors?: FieldError[],
  ) {
    this.#ancestors = plan.isRecursive ? [] : undefined;
    this.#compiled = plan.isHot ? compiledPlanOf(plan) : undefined;
  }

  get errorCount(): number {
    return this.errors?.length ?? 0;
  }

  node(node: ResultNode): boolean {
    if (node.copies === 1 && !this.#ancestors) {
      const start = this.out.position;
      if (!this.members(node)) return false;
      this.#closeObject(node, start);
      return true;
    }
    return this.repeat(node) || this.closeNode(node, this.openNode(node), this.members(node));
  }

  /** Call it before the node's members are written, and `closeNode` after. */
  openNode(node: ResultNode): OpenNode {
    const opened = { start: this.out.position, errorCount: this.errorCount, wasInRepeat: this.#isInRepeat };
    if (this.#ancestors && node.plan.model) this.#enterCycle(node, this.#ancestors);
    return opened;
  }

  closeNode(node: ResultNode, { start, errorCount, wasInRepeat }: OpenNode, isWritten: boolean): boolean {
    if (isWritten) this.#closeObject(node, start);
    if (this.#ancestors) {
      if (node.plan.model) this.#ancestors.pop();
      this.#isInRepeat = wasInRepeat;
    } else if (errorCount === this.errorCount) node.writtenAt(start, this.out.position, this.#epoch);
    return isWritten;
  }

  /** Writes `,"key":value` for each member that the node shows. */
  members(node: ResultNode): boolean {
    const compiled = this.#compiled;
    return compiled ? compiled.functionFor(node.plan)(this, node) : this.someMembers(node, node.plan.members);
  }

  /** The same for any of its fields, and always by the interpreter. */
  someMembers(node: ResultNode, fields: readonly FieldPlan[]): boolean {
    const { out } = this;
    const { record } = node;
    for (let index = 0; index < fields.length; index++) {
      const field = fields[index]!;
      const { direct } = field;
      let value: unknown;
      try {
        value = direct ? readDirect(direct, record) : node.at(field);
        if (direct && FAST_PATHS[direct.fastPath](out, field, value)) continue;
      } catch (error) {
        value = new Failure(error);
      }
      if (!this.member(node, field, value)) return false;
    }
    return true;
  }

  /** Writes one member that no fast path has taken, given what was read or loaded for it. */
  member(node: ResultNode, field: FieldPlan, value: unknown): boolean {
    if (field.direct) return this.#directMember(field, node.record, value);
    if (!this.openMember(field, value)) return true;
    return field.slot < 0 || this.repeat(value) || this.child(field, field.shape, value, field.key);
  }

  /** One field's JSON value, or `HIDDEN`, for an adapter that needs it as a value. */
  valueOf(node: ResultNode, field: FieldPlan): unknown {
    const { direct, selected } = field;
    if (!direct) return node.at(field);
    const value = readDirect(direct, node.record);
    return encodeAttribute(this.execution, direct.attribute, node.record, value, selected.encoding ?? {});
  }

  /** A record's id, which must be text or a number. */
  idOf(node: ResultNode, field: FieldPlan): string | number {
    const plain = field.direct?.fastPath === FAST_PATH.id ? readDirect(field.direct, node.record) : undefined;
    if (typeof plain === "string" || Number.isSafeInteger(plain)) return plain as string | number;
    const id = this.valueOf(node, field);
    if (typeof id === "string" || typeof id === "number") return id;
    const serializer = node.plan.model!.name;
    throw new TypeMismatchError({
      serializer,
      field: "id",
      id: undefined,
      expected: "id",
      found: kindOf(id),
    });
  }

  /** Whether that id is the record's own, by which a URL can name it. */
  showsId({ plan, record }: ResultNode): boolean {
    return showsId(this.execution, plan.model!, record);
  }

  /** Takes back what was written from `start` on, as text. */
  popText(start: number): string {
    this.#epoch++;
    return this.out.popText(start);
  }

  /** Replaces the object that was written from `start` on with what the serializer's `rewrite` makes of it. */
  rewrite({ plan, record }: ResultNode, start: number): Members {
    const { name, options } = plan.model!;
    const output: unknown = options.rewrite!(
      JSON.parse(this.popText(start)) as Members,
      record,
      this.execution.context,
    );
    if (!isObject(output) || output instanceof Promise) {
      throw new SerigraphError(`${name}: \`rewrite\` must give an object, but gave ${kindOf(output)}.`);
    }
    this.out.value(output);
    return output;
  }

  /** Writes the key of a loaded field, unless the field is left out. */
  openMember(field: FieldPlan, value: unknown): boolean {
    if (this.#isInRepeat && showsRecords(field)) return false;
    const isAbsent =
      value instanceof ResultNode ? field.isGroup && showsNothing(value) : value === HIDDEN && !this.errors;
    if (!isAbsent) this.out.fragment(field.prefix);
    return !isAbsent;
  }

  /** Copies the text of a node that was written before, if it still stands. */
  repeat(value: unknown): boolean {
    if (!(value instanceof ResultNode) || value.epoch !== this.#epoch) return false;
    this.out.repeat(value.start, value.end);
    return true;
  }

  /** Writes a member's value or an element. */
  child(field: FieldPlan, shape: Shape<ObjectPlan>, value: unknown, key: string | number): boolean {
    const { out, errors } = this;
    if (!errors) return this.#value(field, shape, value);
    return this.closeChild(shape, key, out.position, errors.length, this.#value(field, shape, value));
  }

  /** Puts null in the place of a child that has failed. Paths are put together only on the way back from an error. */
  closeChild(
    shape: Shape<ObjectPlan>,
    key: string | number,
    start: number,
    firstError: number,
    isWritten: boolean,
  ): boolean {
    const { out, errors } = this;
    if (!errors) return isWritten;
    for (let index = firstError; index < errors.length; index++) errors[index]!.path.unshift(key);
    if (isWritten || !shape.nullable) return isWritten;
    if (out.position > start) this.#epoch++;
    out.position = start;
    out.null();
    return true;
  }

  #closeObject(node: ResultNode, start: number): void {
    const { isBare, isRewritten } = node.plan;
    if (!isBare) this.out.closeObject(start);
    else if (this.out.position === start) this.out.null();
    if (isRewritten) this.rewrite(node, start);
  }

  /** A record that is its own ancestor is written without its associations. */
  #enterCycle(node: ResultNode, ancestors: ResultNode[]): void {
    const model = node.plan.model!;
    // How often a cycle repeats its records shows only now.
    this.execution.budget.checkRecords(++this.#written);
    this.execution.budget.checkNesting(ancestors.length);
    const identity = identityOf(model, node.record);
    this.#isInRepeat =
      node.plan.isRecursive &&
      ancestors.some(({ plan, record }) => plan.model === model && identityOf(model, record) === identity);
    ancestors.push(node);
  }

  #directMember(field: FieldPlan, record: object, value: unknown): boolean {
    const { out } = this;
    const { attribute, acceptsNull } = field.direct!;
    const { key, selected } = field;
    out.fragment(field.prefix);
    if (value instanceof Failure) return this.child(field, field.shape, value, key);
    try {
      if (value === null && acceptsNull) out.null();
      else out.value(encodeAttribute(this.execution, attribute, record, value, selected.encoding ?? {}));
      return true;
    } catch (error) {
      return this.child(field, field.shape, new Failure(error), key);
    }
  }

  #value(field: FieldPlan, shape: Shape<ObjectPlan>, value: unknown): boolean {
    const { out } = this;
    if (value instanceof ResultNode) return this.node(value);
    if (value instanceof Failure) return this.#fail(field, value.error);
    if (value === null || value === HIDDEN) out.null();
    else if (shape.kind !== "list") out.value(value);
    else {
      const start = out.position;
      const elements = value as readonly unknown[];
      for (let index = 0; index < elements.length; index++) {
        out.comma();
        if (!this.child(field, shape.element, elements[index], index)) return false;
      }
      out.closeArray(start);
    }
    return true;
  }

  #fail(field: FieldPlan, error: unknown): false {
    const isFatal = error instanceof LimitError && error.limit === "responseBytes";
    if (!this.errors || isFatal) throw error;
    this.execution.budget.checkRecords(this.errors.push({ error, field, path: [] }));
    return false;
  }
}

function showsNothing(group: ResultNode): boolean {
  return group.plan.loaded.every((field) => group.at(field) === HIDDEN);
}

function readDirect({ column }: DirectRead, record: object): unknown {
  return column.decoder ? column.read(record) : (record as Members)[column.name];
}

/** Whether a field shows further records, as opposed to a value or a mere reference. */
function showsRecords({ shape, selected }: FieldPlan): boolean {
  return shape.kind !== "value" && selected.field.kind !== "derived" && selected.want === undefined;
}
