import { createGateway, RequestError } from "serigraph";
import { describe, expect, it } from "vitest";
import { serveShelf } from "./shelf.js";
import { type Reply, varyOf } from "./sockets.js";

const origin = "https://app.example.com";
const cors = { origins: [origin] };

const corsOf = ({ headers }: Reply) =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) =>
      name.startsWith("access-control-") ? [[name.replace("access-control-", ""), value]] : [],
    ),
  );

describe("CORS", () => {
  it("is off unless asked for", async () => {
    const { client } = await serveShelf();
    expect(corsOf(await client.get("/books", { origin }))).toEqual({});
  });

  it("lets a listed origin read responses, errors and the headers that go with them", async () => {
    const { client } = await serveShelf({ cors });
    for (const path of ["/books", "/books/9", "/nowhere", "/graphql"]) {
      expect(corsOf(await client.get(path, { origin }))).toEqual({
        "allow-origin": origin,
        "expose-headers": "ETag, Link, Location, Retry-After, WWW-Authenticate, X-Total-Count",
      });
    }
  });

  it.each([
    "https://app.example.co",
    "https://app.example.com.example.org",
    "http://app.example.com",
    "null",
  ])("gives %s nothing, and varies on Origin all the same", async (other) => {
    const { client } = await serveShelf({ cors });
    const reply = await client.get("/books", { origin: other });
    expect(corsOf(reply)).toEqual({});
    expect(varyOf(reply)).toContain("Origin");
  });

  it("answers a preflight without a scope, which it has no credentials for", async () => {
    const { client } = await serveShelf({
      cors: { ...cors, credentials: true, maxAge: 600 },
      scope: () => Promise.reject(new RequestError("Sign in.", { status: 401 })),
    });
    const reply = await client.send("/graphql", {
      method: "OPTIONS",
      headers: {
        origin,
        "access-control-request-method": "POST",
        "access-control-request-headers": "authorization",
      },
    });
    expect(reply.status).toBe(204);
    expect(corsOf(reply)).toEqual({
      "allow-origin": origin,
      "allow-credentials": "true",
      "allow-methods": "GET, HEAD, POST, OPTIONS",
      "allow-headers": "authorization",
      "max-age": "600",
    });
  });

  it("allows every origin with a star, and then does not vary", async () => {
    const { client } = await serveShelf({ cors: { origins: "*" } });
    const reply = await client.get("/books", { origin });
    expect(corsOf(reply)["allow-origin"]).toBe("*");
    expect(varyOf(reply)).not.toContain("Origin");
  });

  it.each([
    ["https://App.Example.com/", origin],
    ["https://app.example.com:443", origin],
    ["capacitor://localhost", "capacitor://localhost"],
  ])("matches the origin written %s", async (written, sent) => {
    const { client } = await serveShelf({ cors: { origins: [written] } });
    expect(corsOf(await client.get("/books", { origin: sent }))["allow-origin"]).toBe(sent);
  });

  it.each([
    [{}, "must be a list"],
    [{ origins: origin }, "must be a list"],
    [{ origins: ["*"] }, '"*" is not an origin'],
    [{ origins: ["localhost:3000"] }, '"localhost:3000" is not an origin'],
    [{ origins: ["https://*.example.com"] }, "is not an origin"],
    [{ origins: ["https://example.com/app"] }, "is not an origin"],
    [{ origins: "*", credentials: true }, "any site"],
  ])("refuses %j at start-up", (given, message) => {
    expect(() => createGateway({ cors: given as never })).toThrow(message);
  });
});
