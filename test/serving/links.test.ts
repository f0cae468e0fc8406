import { once } from "node:events";
import { connect, createServer } from "node:http2";
import type { AddressInfo } from "node:net";
import type { GatewayOptions } from "serigraph";
import { nodeHandler } from "serigraph/node";
import { describe, expect, it, onTestFinished } from "vitest";
import { serveShelf, shelfGateway } from "./shelf.js";
import { JSON_API, linksOf, varyOf } from "./sockets.js";

const PAGE = "?page%5Bsize%5D=2";

async function firstLink(options: GatewayOptions, headers: Record<string, string>, path = "/books") {
  const { client } = await serveShelf(options);
  return linksOf(await client.get(path + PAGE, headers)).first?.replace(PAGE, "");
}

describe("a base path", () => {
  it.each(["/api/shop", "api/shop/"])("%s holds both protocols, and starts every link", async (basePath) => {
    const { client } = await serveShelf({ basePath });
    const { data } = await client.read("/api/shop/authors/1", JSON_API);
    expect(data.relationships["own-books"].links.related).toBe(
      `${client.origin}/api/shop/authors/1/own-books`,
    );
    expect(linksOf(await client.get(`/api/shop/books${PAGE}`)).first).toBe(
      `${client.origin}/api/shop/books${PAGE}`,
    );
    expect((await client.graphql("{ book(id: 1) { id } }", {}, "/api/shop/graphql")).status).toBe(200);
  });

  it.each(["/books", "/graphql", "/apibooks", "/"])(
    "leaves %s without a route, and says where they are",
    async (path) => {
      const { client } = await serveShelf({ basePath: "/api" });
      expect(await client.read(path)).toMatchObject({
        status: 404,
        detail: expect.stringContaining("under /api"),
      });
    },
  );

  it("may hold characters that a URL escapes", async () => {
    expect(await firstLink({ basePath: "/my café" }, { host: "a.example" }, "/my%20caf%C3%A9/books")).toBe(
      "/my%20caf%C3%A9/books",
    );
  });
});

describe("links without a public URL", () => {
  it("name the host when it is this machine", async () => {
    expect(await firstLink({}, { host: "localhost:4000" })).toBe("http://localhost:4000/books");
  });

  it.each<Record<string, string>>([
    { host: "elsewhere.example" },
    { host: "localhost.elsewhere.example" },
    { host: "localhost:80@elsewhere.example" },
    { "x-forwarded-host": "elsewhere.example" },
    { "x-forwarded-for": "192.0.2.1" },
    { "x-forwarded-proto": "https" },
    { "x-real-ip": "192.0.2.1" },
    { forwarded: "host=elsewhere.example" },
    { via: "1.1 proxy" },
  ])("are relative for %j", async (headers) => expect(await firstLink({}, headers)).toBe("/books"));

  it("never start with two slashes, which would name a host", async () => {
    expect(await firstLink({}, { host: "a.example" }, "//books")).toBe("/books");
  });

  it("ignore the host in a request's target", async () => {
    expect(await firstLink({}, { host: "a.example" }, "http://elsewhere.example/books")).toBe("/books");
  });

  it("follow the same rule over HTTP/2, which has no Host header", async () => {
    const server = createServer(nodeHandler(shelfGateway().gateway) as never).listen(0, "127.0.0.1");
    await once(server, "listening");
    const session = connect(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    onTestFinished(() => void (session.destroy(), server.close()));
    const [{ link }] = await once(
      session.request({ ":path": `/books${PAGE}`, ":authority": "a.example" }),
      "response",
    );
    expect(link).toMatch(/^<\/books\?/);
  });

  it("take the origin of a Request that the program made itself", async () => {
    const { headers } = await shelfGateway().gateway.fetch(
      new Request(`https://api.example.com/books${PAGE}`),
    );
    expect(headers.get("link")).toMatch(/^<https:\/\/api\.example\.com\/books\?/);
  });
});

describe("links behind a proxy", () => {
  it("start with the public URL, whatever the request claims", async () => {
    const options = { publicUrl: "https://example.com/shop/", basePath: "/api" };
    const claims = { host: "elsewhere.example", "x-forwarded-host": "elsewhere.example" };
    expect(await firstLink(options, claims, "/api/books")).toBe("https://example.com/shop/api/books");
  });

  it.each<[Record<string, string>, string]>([
    [{ host: "B.example" }, "https://b.example"],
    [{ host: "b.example:443" }, "https://b.example"],
    [{ host: "b.example:8443" }, "https://b.example:8443"],
    [{ "x-forwarded-host": "b.example, inner.example" }, "https://b.example"],
    [{ "x-forwarded-host": "elsewhere.example" }, "https://a.example"],
  ])("choose among several public URLs for %j", async (headers, expected) => {
    const publicUrl = ["https://a.example", "https://b.example", "https://b.example:8443"];
    expect(await firstLink({ publicUrl }, headers)).toBe(`${expected}/books`);
  });

  it("vary on the header that chooses", async () => {
    const { client } = await serveShelf({ publicUrl: ["https://a.example", "https://b.example"] });
    expect(varyOf(await client.get("/books"))).toContain("X-Forwarded-Host");
  });
});
