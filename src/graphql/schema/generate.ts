import type { Problems } from "../../errors/problems.js";
import { offers } from "../../model/actions.js";
import { type Catalog, entriesOf } from "../../model/catalog.js";
import { valueAttributeOf } from "../../model/model.js";
import { reachableFrom } from "../../model/reachable.js";
import { WRITE_ACTIONS } from "../../model/writable.js";
import { Definitions } from "./definitions.js";
import { ListInputs } from "./list-inputs.js";
import { defineModel } from "./model-types.js";
import { resourceMutations } from "./mutations.js";
import { hasRootFields, operationFields, resourceFields } from "./root-fields.js";

/** Generates the type definitions of a catalog, and reports the names that GraphQL would refuse. */
export function generateDefinitions(catalog: Catalog, problems: Problems): Definitions {
  const definitions = new Definitions(problems);
  const entries = entriesOf(catalog).filter(
    (entry) =>
      entry.options.graphql !== false &&
      (entry.kind === "query" ||
        hasRootFields(entry) ||
        WRITE_ACTIONS.some((action) => offers(entry, action))),
  );
  // A plain value is shown as it is, without the model that REST wraps it in.
  const models = reachableFrom([...entries.map(({ model }) => model), ...catalog.additional]).filter(
    (model) => !valueAttributeOf(model),
  );
  const inputs = new ListInputs(definitions, models);
  const place = { serializer: "resources" };
  const reading = entries.filter((entry) =>
    entry.kind === "resource" ? hasRootFields(entry) : !entry.isMutation,
  );
  if (reading.length > 0) {
    definitions.define("Query", catalog, place, () => {
      const fields = reading.flatMap((entry) =>
        entry.kind === "query"
          ? operationFields(definitions, inputs, entry)
          : resourceFields(definitions, inputs, entry),
      );
      return definitions.fields("type", "Query", fields, place);
    });
  }
  const mutations = entries.flatMap((entry) => {
    if (entry.kind === "resource") return resourceMutations(definitions, entry);
    return entry.isMutation ? operationFields(definitions, inputs, entry) : [];
  });
  definitions.defineMutations(mutations, place);
  for (const model of models) defineModel(definitions, inputs, model, models);
  return definitions;
}
