import type { Source } from "../contract/source.js";
import { readByFetching } from "../evaluate/fetching-source.js";

/**
 * Creates the source for an entity that another Apollo Federation subgraph owns. Its records hold only their
 * `id`, and the router fetches the other fields from that subgraph.
 *
 * @example serializer("Account", { source: federated(), fields: () => ({ id: t.id }) });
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
