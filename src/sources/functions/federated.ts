import type { Source } from "../contract/source.js";
import { readByFetching } from "../evaluate/fetching-source.js";

/**
 * The source of an entity that another subgraph owns. Its records hold nothing but the id that was asked for.
 *
 * @example serializer("User", { source: federated(), fields: () => ({ id: t.id }) })
 */
export function federated(): Source<{ id: string | number }> {
  return {
    name: "federated",
    key: ["id"],
    isFederated: true,
    lacks: (columns) => (columns.join() === "id" ? undefined : "a source of its own"),
    ...readByFetching(({ match }) => Promise.resolve((match?.keys ?? []).map((id) => ({ id })))),
  };
}
