// Whatever a project may export. To write its declaration, the compiler needs a public name for each part.
import {
  adapter,
  composite,
  createGateway,
  federated,
  type Fields,
  memory,
  memoryCache,
  mutation,
  query,
  serializer,
  source,
  t,
  upstream,
} from "serigraph";
import { nodeHandler } from "serigraph/node";
import { rails } from "serigraph/rails";
import { traceRequest } from "serigraph/testing";
import { gateway, Post, User } from "./blog.js";

export const preset = rails({ timeZone: "Sydney" });
export const railsGateway = createGateway({ ...preset, resources: [Post] });

export const address = t.object({ city: t.string, lines: t.array(t.optional(t.string)), more: t.json });
export const colour = t.custom({ name: "Colour", check: (value) => typeof value === "string" });

export const sources = {
  federated: federated(),
  functions: source({ list: () => [{ id: 1 }] }),
  upstream: upstream<{ id: number }>("http://127.0.0.1/things"),
};

const shop = {
  id: 1,
  created_at: new Date(0),
  name: "",
  owner_id: 7,
  address: { city: "", lines: [], more: 1 },
};

export const stamped = (f: Fields<typeof shop>) => ({
  id: t.id,
  createdAt: f.attribute(t.timestamp, { from: "created_at" }),
});

export const Shop = serializer("Shop", {
  source: memory([shop]),
  writes: { create: ({ scope }) => scope.admin },
  fields: (f) => ({
    ...stamped(f),
    address,
    name: f.attribute(t.any(t.string, t.integer), { write: true }),
    size: f.attribute(t.integer, { key: "id", load: (ids) => ids.map(() => 1) }),
    owner: f.belongsTo(() => User, { foreignKey: "owner_id", write: true }),
    latest: f.hasOne(() => Post, { foreignKey: "author_id" }),
  }),
});

export const BareShop = serializer("BareShop", { extends: Shop, fields: () => ({ address: null }) });
export const Home = composite("Home", {
  me: t.optional(t.nested(() => User)),
  news: t.array(t.nested(() => Post)),
});

export const state = t.enum("open", "done").stored({ open: 0, done: 1 }).ordered();

export const Board = serializer("Board", {
  source: memory([{ id: 1, name: "", type: "", parent_id: 0 }]),
  rows: () => ({ cards: { state: { eq: "open" } } }),
  subtypes: () => ({ Archive }),
  fields: (f) => ({
    name: f.attribute(t.string, {
      args: { upTo: t.integer },
      from: ({ name }, _, { upTo }) => name.slice(0, upTo),
    }),
    cards: f.hasMany(() => Card, { foreignKey: "board_id", order: { size: "asc" }, internal: true }),
    pinned: f.hasMany(() => Card, {
      through: memory([{ board_id: 1, card_id: 1 }], { key: [] }),
      foreignKey: "board_id",
      otherKey: "card_id",
    }),
    above: f.ancestors(() => Board, { foreignKey: "parent_id" }),
    done: f.count("cards", { rows: () => ({ state: { eq: "done" } }) }),
    size: f.aggregate(t.integer, { over: "cards", sum: "size", default: 0 }),
  }),
});

export const Archive = serializer("Archive", { extends: Board });

export const Card = serializer("Card", {
  source: memory([{ id: 1, board_id: 1, title: "", state: 0, size: 1 }]),
  filters: { titled: { type: t.string, rows: (title) => ({ title: { eq: title } }) } },
  fields: (f) => ({
    state,
    size: t.integer,
    board: f.belongsTo(() => Board, { foreignKey: "board_id" }),
    boardType: f.attribute(t.string, { through: "board", from: "type" }),
  }),
});

export const boards = createGateway({ resources: [Board, Card] });

export const queries = { shops: query({ returns: [Shop], args: { city: t.string }, resolve: () => [] }) };
export const mutations = { close: mutation({ returns: Shop, resolve: () => null }) };
export const ids = adapter("ids", { render: ({ data }) => [data].flat().map((record) => record?.id) });
export const cacheStore = memoryCache();

export const versioned = createGateway({ versions: { v1: { resources: [Shop], queries, mutations } } });
export const v1 = versioned.version("v1");
export const { adapters, schema } = gateway;
export const handler = nodeHandler(gateway);

export const show = () => gateway.serialize(User, { id: 7, name: "Ada", email: "" });
export const read = (body: string) => gateway.parse(Shop, body);
export const trace = () => traceRequest(gateway, "/posts");
