import type { Change, ChangeAction, ChangeSet } from "../../engine/mutate/change.js";
import { RawInput } from "../../engine/mutate/raw-input.js";
import { BY_NAME, readMembers } from "../../engine/mutate/read-members.js";
import { expectingVersion } from "../../engine/mutate/version.js";
import { offers, offersBulk, offersUpsert } from "../../model/actions.js";
import { placeOf } from "../../model/catalog.js";
import type { Model } from "../../model/model.js";
import type { Resource } from "../../model/resources.js";
import { WRITE_ACTIONS } from "../../model/writable.js";
import { upperFirst } from "../../naming/case.js";
import type { WriteAction } from "../../sources/contract/mutator.js";
import type { Members } from "../../util/objects.js";
import type { Definitions, FieldDefinition } from "./definitions.js";
import { typeNameOf } from "./names.js";
import { defineInput } from "./write-inputs.js";

/** `createPost`, `createPosts` and their like. Each may be null, so that its failure leaves the others' results. */
export function resourceMutations(definitions: Definitions, resource: Resource): FieldDefinition[] {
  const single = WRITE_ACTIONS.filter((action) => offers(resource, action));
  const bulk: ChangeAction[] = WRITE_ACTIONS.filter((action) => offersBulk(resource, action));
  if (offersUpsert(resource)) bulk.push("upsert");
  return [
    ...single.map((action) => singleMutation(definitions, resource, action)),
    ...bulk.flatMap((action) => bulkMutation(definitions, resource, action) ?? []),
  ];
}

function singleMutation(definitions: Definitions, resource: Resource, action: WriteAction): FieldDefinition {
  const { model, singular } = resource;
  const input = action === "delete" ? undefined : defineInput(definitions, model, action);
  const isVersioned = action !== "create" && model.options.writes!.versionColumn !== undefined;
  const toArguments = ({ id, input: given, ifVersion }: Members): ChangeSet => {
    const target = action === "create" ? undefined : { id: id as string, path: ["id"] };
    const versions = typeof ifVersion === "number" ? expectingVersion(ifVersion) : undefined;
    return { changes: [{ action, model, target, versions, input: soleInput(model, given) }] };
  };
  return {
    name: action + upperFirst(singular),
    type: action === "delete" ? "ID" : typeNameOf(model),
    args: [
      action !== "create" && "id: ID!",
      input && `input: ${input}!`,
      isVersioned && "ifVersion: Int",
    ].filter(isGiven),
    binding: { field: { kind: "change" }, toArguments },
    place: placeOf(resource),
  };
}

/** There is none that takes a list of inputs where an input would have no fields. */
function bulkMutation(
  definitions: Definitions,
  resource: Resource,
  action: ChangeAction,
): FieldDefinition | undefined {
  const { model, plural } = resource;
  const input = action === "delete" ? undefined : defineInput(definitions, model, action);
  const takesIds = action === "update" || action === "delete";
  if (!takesIds && !input) return undefined;
  const changesOf = ({ ids, inputs, input: given }: Members): Change[] => {
    if (!takesIds) {
      return (inputs as Members[]).map((each, index) => {
        return {
          action,
          model,
          target: undefined,
          input: readMembers(model, each, ["inputs", index], BY_NAME),
        };
      });
    }
    const shared = given === undefined ? undefined : soleInput(model, given);
    return (ids as string[]).map((id, index) => {
      const path = ["ids", index];
      return { action, model, target: { id, path }, input: shared ?? RawInput.empty(model, path) };
    });
  };
  return {
    name: action + upperFirst(plural),
    type: `[${action === "delete" ? "ID" : typeNameOf(model)}!]`,
    args: takesIds ? ["ids: [ID!]!", input && `input: ${input}!`].filter(isGiven) : [`inputs: [${input}!]!`],
    binding: {
      field: { kind: "change" },
      toArguments: (values): ChangeSet => ({ changes: changesOf(values), isBulk: true }),
    },
    place: placeOf(resource),
  };
}

function soleInput(model: Model, given: unknown): RawInput {
  return readMembers(model, (given ?? {}) as Members, given === undefined ? [] : ["input"], BY_NAME);
}

function isGiven(argument: string | false | undefined): argument is string {
  return typeof argument === "string";
}
