import type { JsonWriter } from "../../json/json-writer.js";
import type { Column } from "../../sources/contract/source.js";
import { memoize } from "../../util/memo.js";
import type { ResultNode } from "../execute/result-node.js";
import type { FieldPlan, ObjectPlan, Plan } from "../plan/plan.js";
import { Failure } from "../request/outcome.js";
import { type Code, evaluate, js, lines } from "./code.js";
import { FAST_PATHS, type WriteFast, writeScalar } from "./fast-paths.js";

// The interpreter reads every property of every record at one place, where V8 can assume nothing. A function for
// each object of a plan has a place for each. It writes the usual values, and hands all others to the interpreter.

/** What generated code needs of a `ResultWriter`. */
export interface Interpreter {
  readonly out: JsonWriter;
  member(node: ResultNode, field: FieldPlan, value: unknown): boolean;
  someMembers(node: ResultNode, fields: readonly FieldPlan[]): boolean;
}

/** Writes `,"key":value` for each member that the node shows, and gives false to propagate a null. */
export type WriteMembers = (interpreter: Interpreter, node: ResultNode) => boolean;

/** V8 does not optimize a much longer function, which would then be slower than the interpreter. */
const MAX_COMPILED_MEMBERS = 200;

const interpret: WriteMembers = (interpreter, node) => interpreter.someMembers(node, node.plan.members);

/** The functions of one hot plan. Each is generated when it is first needed. */
export class CompiledPlan {
  readonly #functions: (WriteMembers | undefined)[];

  constructor({ objects }: Plan) {
    this.#functions = objects.map(() => undefined);
  }

  functionFor(object: ObjectPlan): WriteMembers {
    return (this.#functions[object.index] ??= compileMembers(object.members) ?? interpret);
  }
}

export const compiledPlanOf = memoize((plan: Plan) => new CompiledPlan(plan));

/** A member that leaves the `switch` is written by the interpreter, and the loop goes on with the next. */
function compileMembers(members: readonly FieldPlan[]): WriteMembers | undefined {
  if (members.length > MAX_COMPILED_MEMBERS) return undefined;
  const cases = members.map((field, index) => js`case ${index}: next = ${index}; ${compileMember(field)}`);
  return evaluate(js`function writeMembers(interpreter, node) {
    const { out } = interpreter;
    const { record } = node;
    for (let next = 0, value; ; next++) {
      try {
        switch (next) {
          ${lines(cases)}
          default: return true;
        }
      } catch (error) {
        value = new ${Failure}(error);
      }
      if (!interpreter.member(node, ${members}[next], value)) return false;
    }
  }`) as WriteMembers | undefined;
}

function compileMember(field: FieldPlan): Code {
  const { direct, slot, shape, prefix } = field;
  const tryWith = (write: WriteFast): Code => js`if (!${write}(out, ${field}, value)) break;`;
  if (direct) return js`value = ${compileRead(direct.column)}; ${tryWith(FAST_PATHS[direct.fastPath])}`;
  if (slot < 0) return js`out.fragment(${prefix});`;
  return js`value = node.at(${field}); ${shape.kind === "value" ? tryWith(writeScalar) : js`break;`}`;
}

function compileRead({ name, decoder }: Column): Code {
  const stored = js`record[${name}]`;
  if (!decoder) return stored;
  const { decode, extra } = decoder;
  return extra === undefined ? js`${decode}(${stored})` : js`${decode}(${stored}, record[${extra}])`;
}
