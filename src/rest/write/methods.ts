import { canList } from "../../model/catalog.js";
import { offers, takesInput } from "../../model/writable.js";
import type { Route } from "../router.js";

export const READS: readonly string[] = ["GET", "HEAD"];

export function methodsOf(route: Route): readonly string[] {
  const { model } = route.entry;
  if (route.kind === "query") return route.entry.isMutation ? ["POST"] : READS;
  if (!model.options.writes) return READS;
  const when = (isOffered: boolean, ...methods: readonly string[]): readonly string[] =>
    isOffered ? methods : [];
  switch (route.kind) {
    case "list":
      return [...when(canList(model), ...READS), ...when(offers(model, "create"), "POST")];
    case "one":
      return [
        ...READS,
        ...when(offers(model, "update"), "PATCH"),
        ...when(offers(model, "delete"), "DELETE"),
      ];
    case "related":
      return READS;
    case "relationship": {
      // JSON:API answers a write to a relationship that cannot be written with 403, not 405.
      const isRefused = !takesInput(route.association, "update");
      return [
        ...READS,
        ...when(
          offers(model, "update"),
          "PATCH",
          ...when(route.association.many || isRefused, "POST", "DELETE"),
        ),
      ];
    }
  }
}
