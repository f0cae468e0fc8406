import express from "express";
import type { GraphQLInputObjectType } from "graphql";
import { createGateway, type Gateway, memory, query, serializer, t } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it } from "vitest";
import { createBlog } from "../../examples/blog/blog.js";
import type { Outline } from "../../src/server/explorer/protocol.js";
import { JSON_BODY, listen, NDJSON } from "../serving/sockets.js";
import { declareShop } from "./shop.js";
import { declareStudio } from "./studio.js";

const BROWSER = { accept: "text/html,application/xhtml+xml,*/*;q=0.8" };
const TRACED = { "serigraph-trace": "1" };

const serve = (gateway: Gateway<any>) => listen(nodeHandler(gateway, { explorer: true }));

describe("without the explorer", () => {
  it("there is no page, no outline, no GraphiQL and no trace", async () => {
    const client = await listen(nodeHandler(createBlog().gateway));
    for (const path of ["/", "/?explorer=outline", "/?explorer=main.js"])
      expect((await client.get(path, BROWSER)).status).toBe(404);
    expect((await client.get("/graphql", BROWSER)).headers["content-type"]).toMatch(/json/);
    expect(await client.read("/tags/1?include=", TRACED)).toEqual({ id: 1, name: "basics" });
  });
});

describe("the explorer's routes", () => {
  it("serve the page under a policy that allows no other host and nothing inline", async () => {
    const client = await serve(declareStudio().gateway());
    const { status, headers } = await client.get("/", BROWSER);
    expect([status, headers["content-type"]]).toEqual([200, "text/html; charset=utf-8"]);
    expect(headers["content-security-policy"]).toContain("default-src 'none'");
    expect(new Set(String(headers["content-security-policy"]).match(/(?<=[^;] )[^; ]+/g))).toEqual(
      new Set(["'none'", "'self'", "'script'"]),
    );
    expect((await client.get("/", { ...BROWSER, "if-none-match": headers.etag! })).status).toBe(304);
  });

  it.each(["../explorer.js", "tsconfig.json", "missing.js", "", "constructor"])(
    "have no file %j",
    async (name) => {
      const client = await serve(declareStudio().gateway());
      expect((await client.get(`/?explorer=${name}`)).status).toBe(404);
    },
  );

  it("take no path from a resource, and none from clients that want JSON", async () => {
    const { Ink } = declareStudio();
    const paths = ["explorer", "index.html", "main.js", "graphql/inks"];
    const resources = paths.map((path, index) => ({ serializer: Ink, path, graphql: index === 0 }));
    const client = await serve(createGateway({ resources }));
    for (const path of paths) expect(await client.read(`/${path}`, BROWSER)).toEqual([{ id: 1, title: 485 }]);
    expect((await client.get("/", { accept: "application/json" })).status).toBe(404);
    expect(await client.read("/graphql?query={inks{id}}")).toEqual({ data: { inks: [{ id: "1" }] } });
  });

  it("leave what is outside the base path, or unrouted, to the framework", async () => {
    const app = express()
      .use(nodeHandler(declareStudio().gateway({ basePath: "/api" }), { explorer: true }))
      .use((_, response) => void response.json("own"));
    const client = await listen(app);
    for (const path of ["/", "/graphql", "/api/other"]) expect(await client.read(path, BROWSER)).toBe("own");
    expect(await client.read("/api/other", TRACED)).toBe("own");
  });

  it("give no GraphiQL where there is no GraphQL", async () => {
    const client = await serve(declareStudio().gateway({ graphql: false }));
    expect((await client.get("/graphql", BROWSER)).status).toBe(404);
  });
});

describe("the outline", () => {
  it("has the very filters, operators and sorts of the GraphQL schema", async () => {
    const gateway = declareShop().gateway();
    const { types } = ((await (await serve(gateway)).read("/?explorer=outline")) as Outline).apis[0]!;
    const inputsOf = (name: string) => (gateway.schema.getType(name) as GraphQLInputObjectType).getFields();
    expect(types.map(({ name }) => name)).toEqual(["Paper", "Mill"]);
    for (const { name, fields } of types) {
      const { and, or, not, ...filters } = inputsOf(`${name}Filter`);
      const namesOf = (use: "filterable" | "sortable") =>
        fields.filter((field) => field[use]).map((field) => field.name);
      expect(namesOf("filterable")).toEqual(Object.keys(filters));
      expect(namesOf("sortable")).toEqual(Object.keys(inputsOf(`${name}Sort`)));
      for (const field of fields.filter(({ filterable, targets }) => filterable && targets.length === 0)) {
        const operators = Object.keys(inputsOf(String(filters[field.name]!.type)));
        expect(field.operators!.map((operator) => operator.name)).toEqual(operators);
      }
    }
  });

  it("shows no stored value, column name or default", async () => {
    const Key = serializer("Key", {
      source: memory([{ id: 1, hidden_column: "hidden value" }]),
      writes: { create: true },
      fields: (f) => ({
        id: t.id,
        label: f.attribute(t.string, {
          from: "hidden_column",
          filter: true,
          write: { default: () => "hidden default" },
        }),
      }),
    });
    const { bytes } = await (await serve(createGateway({ resources: [Key] }))).get("/?explorer=outline");
    expect(bytes.toString()).toContain('"label"');
    expect(bytes.toString()).not.toContain("hidden");
  });
});

describe("a write from the page", () => {
  it("is served once for each id", async () => {
    const { gateway, papers } = declareShop();
    const client = await serve(gateway());
    const rename = async (id: string, name: string) => {
      const headers = { ...TRACED, ...JSON_BODY, "serigraph-write-id": id };
      return (await client.send("/papers/1", { method: "PATCH", headers, body: JSON.stringify({ name }) }))
        .status;
    };
    expect([await rename("a", "First"), await rename("a", "Again"), papers[0]!.name]).toEqual([
      200,
      409,
      "First",
    ]);
    expect([await rename("b", "Second"), papers[0]!.name]).toEqual([200, "Second"]);
  });
});

describe("a trace", () => {
  it("holds the very response, and the statements without their values", async () => {
    const client = await serve(createBlog().gateway);
    const path = "/users?filter[name][contains]=Inkwell&include=posts&fields[posts]=title";
    const { status, body, calls } = await client.read(path, TRACED);
    expect([status, body]).toEqual([200, (await client.get(path)).bytes.toString()]);
    expect(calls).toMatchObject([
      { target: "User", source: "users", keys: 0, statements: [expect.not.stringContaining("nkwell")] },
      { target: "User.posts", source: "posts", keys: 1, statements: [expect.stringMatching(/^select /)] },
    ]);
  });

  it("is neither cached nor readable from other origins", async () => {
    const client = await serve(
      declareStudio().gateway({ cors: { origins: "*" }, cacheControl: "max-age=60" }),
    );
    const { headers } = await client.get("/inks", { ...TRACED, origin: "https://app.example.com" });
    expect([headers["cache-control"], headers["access-control-allow-origin"]]).toEqual([
      "no-store",
      undefined,
    ]);
  });

  it("says that a call failed, and keeps the cause for the log", async () => {
    const { Ink } = declareStudio();
    const logged: unknown[] = [];
    const error = new Error("secret");
    const broken = query({ returns: Ink, resolve: () => Promise.reject(error) });
    const client = await serve(
      createGateway({ queries: { broken }, onError: (event) => logged.push(event.error) }),
    );
    const reply = await client.get("/broken", TRACED);
    expect(reply.json).toMatchObject({ status: 500, calls: [{ target: "broken", hasFailed: true }] });
    expect(reply.bytes.toString()).not.toContain("secret");
    expect(logged).toEqual([error]);
  });

  it("stops at the first 2 MiB of a body or an export", async () => {
    const records = Array.from({ length: 30 }, (_, id) => ({ id, text: "x".repeat(100_000) }));
    const Note = serializer("Note", {
      source: memory(records),
      fields: () => ({ id: t.id, text: t.string }),
    });
    const client = await serve(createGateway({ resources: [{ serializer: Note, export: true }] }));
    for (const headers of [TRACED, { ...TRACED, ...NDJSON }]) {
      const { body, isCut } = await client.read("/notes", headers);
      expect([body.length, isCut]).toEqual([2 ** 21, true]);
    }
  });
});
