import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { graphql } from "graphql";
import {
  composite,
  createGateway,
  DeclarationError,
  InputError,
  memory,
  RequestError,
  serializer,
  SerigraphError,
  source,
  t,
  TypeMismatchError,
  UnknownAdapterError,
} from "serigraph";
import { nodeHandler } from "serigraph/node";
import { assertConstantCalls, traceRequest } from "serigraph/testing";

const press = { id: 1, model_name: "Hand press", state: "ready" as const, size: { width: 40 }, maker_id: 7 };
const presses = [press];

const Maker = serializer("Maker", {
  source: source({ name: "makers", load: (ids) => ids.map((id) => ({ id, name: `Maker ${id}` })) }),
  fields: () => ({ id: t.id, name: t.string }),
});

const Press = serializer("Press", {
  source: memory(presses),
  fields: (f) => ({
    id: t.id,
    modelName: f.attribute(t.string, { from: "model_name", write: true }),
    state: t.enum("ready", "broken"),
    size: t.object({ width: t.integer }),
    maker: f.belongsTo(() => Maker, { foreignKey: "maker_id", write: true }),
  }),
});

const BarePress = serializer("BarePress", { extends: Press, fields: () => ({ size: null, maker: null }) });
const Home = composite("Home", { presses: t.array(t.nested(() => BarePress)), open: t.boolean });

const gateway = createGateway({ resources: [Press] });
const decode = (bytes: Uint8Array): unknown => JSON.parse(new TextDecoder().decode(bytes));

async function thrownBy(work: () => unknown): Promise<object> {
  try {
    return { returned: await work() };
  } catch (error) {
    const classes = [
      SerigraphError,
      RequestError,
      InputError,
      DeclarationError,
      TypeMismatchError,
      UnknownAdapterError,
    ];
    const { name, code, status, faults } = error as Partial<InputError>;
    return {
      name,
      code,
      status,
      faults: faults?.map(({ path, code }) => ({ path, code })),
      instanceOf: Object.fromEntries(
        classes.filter((each) => error instanceof each).map(({ name }) => [name, true]),
      ),
    };
  }
}

/** The library as a program calls it. What each call returns is recorded. */
export const calls: Record<string, () => Promise<unknown>> = {
  render: async () => decode(await gateway.render(Press, [press], { adapter: "json_api", include: "maker" })),
  serialize: () => gateway.serialize(Press, press),
  "serialize with options": () =>
    gateway.serialize(Press, [press], {
      adapter: "json",
      root: "machines",
      meta: { total: 1 },
      metaKey: "about",
      keyTransform: "dash",
      except: ["size"],
    }),
  "serialize a composite": () => gateway.serialize(Home, { presses: [press], open: true }),
  "serialize a wrong value": () =>
    thrownBy(() => gateway.serialize(Press, { ...press, state: "lost" as never })),
  "serialize with an unknown adapter": () =>
    thrownBy(() => gateway.serialize(Press, press, { adapter: "none" })),
  parse: () => gateway.parse(Press, '{"press":{"model_name":"Carousel","maker_id":7}}', { adapter: "json" }),
  "parse wrong input": () => thrownBy(() => gateway.parse(Press, { id: 2 }, { action: "update", id: 1 })),
  "createGateway with a mistake": () => thrownBy(() => createGateway({ resources: [Press, Press] })),
  graphql: async () =>
    decode(
      await gateway.graphql({ query: "query ($id: ID!) { press(id: $id) { state } }", variables: { id: 1 } }),
    ),
  "schema under graphql-js": () =>
    graphql({
      schema: gateway.schema,
      source: "{ presses { size { width } maker { name } } }",
      contextValue: {},
    }),
  async "versions under a base path"() {
    const versioned = createGateway({
      basePath: "/api",
      versions: { v1: { resources: [Press] }, v2: { resources: [Press], adapter: "json" } },
    });
    const get = async (path: string, headers = {}) =>
      (await versioned.fetch(new Request(`http://localhost/api${path}`, { headers }))).json();
    return [
      await get("/presses/1"),
      await get("/v2/presses/1"),
      await get("/presses/1", { "Api-Version": "v2" }),
    ];
  },
  async nodeHandler() {
    const server = createServer(nodeHandler(gateway, { compress: true, explorer: false }));
    await once(server.listen(0, "127.0.0.1"), "listening");
    try {
      return await (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/presses`)).json();
    } finally {
      server.close().closeAllConnections();
    }
  },
  async traceRequest() {
    const { status, body, calls } = await traceRequest(gateway, "/presses/1");
    return { status, body, calls: calls.map(({ target, source, keys }) => ({ target, source, keys })) };
  },
  async assertConstantCalls() {
    const arrange = (size: number) => {
      presses.length = 1;
      for (let id = 2; id <= size; id++) presses.push({ ...press, id, maker_id: id });
      return "/presses";
    };
    const outcome = await thrownBy(() =>
      assertConstantCalls(gateway, arrange, { sizes: [2, 5] }).then(() => true),
    );
    presses.length = 1;
    return outcome;
  },
};
