import { offers, offersBulk, offersUpsert } from "../model/actions.js";
import type { Association } from "../model/model.js";
import type { Operation } from "../model/operations.js";
import type { Resource } from "../model/resources.js";
import { isNested, takesInput } from "../model/writable.js";
import { memoize } from "../util/memo.js";

export type Route =
  | {
      readonly kind: "query";
      readonly entry: Operation;
      /** The arguments that the path gives. */
      readonly values: Readonly<Record<string, string>>;
    }
  | { readonly kind: "list"; readonly entry: Resource }
  | { readonly kind: "aggregate"; readonly entry: Resource }
  | { readonly kind: "one"; readonly entry: Resource; readonly id: string }
  | {
      readonly kind: "related" | "relationship";
      readonly entry: Resource;
      readonly id: string;
      readonly association: Association;
    };

export const READ_METHODS: readonly string[] = ["GET", "HEAD"];

/** The methods of a resource's route, or of a query or mutation that has no `route`. */
export function methodsOf(route: Route): readonly string[] {
  if (route.kind === "query") return route.entry.isMutation ? ["POST"] : READ_METHODS;
  const { entry } = route;
  switch (route.kind) {
    case "aggregate":
      return READ_METHODS;
    case "list":
      return listMethods(entry);
    case "one":
      return recordMethods(entry);
    case "related":
      return when(offers(entry, "related"), ...READ_METHODS);
    case "relationship": {
      const { association } = route;
      const isWritten =
        association.owner === entry.model &&
        offers(entry, "update") &&
        takesInput(association, "update") &&
        !isNested(association);
      const writes = when(isWritten, "PATCH", ...when(association.many, "POST", "DELETE"));
      return when(offers(entry, "related"), ...READ_METHODS, ...writes);
    }
  }
}

const listMethods = memoize((resource: Resource): readonly string[] => [
  ...when(offers(resource, "index"), ...READ_METHODS),
  ...when(offers(resource, "create"), "POST"),
  ...when(offersUpsert(resource), "PUT"),
  ...when(offersBulk(resource, "update"), "PATCH"),
  ...when(offersBulk(resource, "delete"), "DELETE"),
]);

const recordMethods = memoize((resource: Resource): readonly string[] => [
  ...when(offers(resource, "show"), ...READ_METHODS),
  ...when(offers(resource, "update"), "PATCH", ...when(resource.rest.put, "PUT")),
  ...when(offers(resource, "delete"), "DELETE"),
]);

function when(isOffered: boolean, ...methods: readonly string[]): readonly string[] {
  return isOffered ? methods : [];
}
