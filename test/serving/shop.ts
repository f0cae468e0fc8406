import { createGateway, type GatewayOptions, query, serializer, t, upstream } from "serigraph";
import { table } from "serigraph/sql";
import { beforeAll } from "vitest";
import { JSON_BODY } from "./sockets.js";
import { useDatabase } from "../support/databases.js";
import { answer, serve, user } from "../http-source/service.js";

/** Orders in SQLite whose buyers are in a service, which fails for the buyer of order 3. */
export function useShop() {
  const { db, run } = useDatabase("sqlite");
  beforeAll(() =>
    run(`create table orders (id integer primary key, buyer_id integer, total);
      insert into orders values (1, 7, 10), (2, 8, 20), (3, 9, 'spoiled');`),
  );

  return async (options: GatewayOptions, whileLoading?: () => void) => {
    const { origin } = await serve(({ searchParams }, response) => {
      const ids = searchParams.get("ids")!.split(",").map(Number);
      return ids.includes(9) ? answer(response, 500) : ids.map(user);
    });
    const User = serializer("User", {
      source: upstream(`${origin}/users`, { batchBy: { id: "ids" } }),
      fields: () => ({ name: t.string }),
    });
    const countItems = async (ids: readonly unknown[]) => {
      await Promise.resolve();
      whileLoading?.();
      return ids.map(() => 1);
    };
    const Order = serializer("Order", {
      source: table(db, "orders"),
      fields: (f) => ({
        total: t.integer,
        items: f.attribute(t.integer, { key: "id", load: countItems }),
        buyer: f.belongsTo(() => User, { foreignKey: "buyer_id" }),
      }),
    });
    const latest = query({ returns: Order, resolve: (_, { find }) => find(Order, 2) });
    const gateway = createGateway({ resources: [Order], queries: { latest }, ...options });
    const send = (path: string, init?: RequestInit) =>
      gateway.fetch(new Request(`http://localhost${path}`, init));
    const post = (query: string) =>
      send("/graphql", { method: "POST", headers: JSON_BODY, body: JSON.stringify({ query }) });
    return { gateway, Order, send, post, service: `${origin}/users` };
  };
}
