import { graphql } from "graphql";
import { createGateway, memory, serializer, t } from "serigraph";
import { expect, it } from "vitest";

const Tag = serializer("Tag", { source: memory([{ id: 1 }]), fields: () => ({ id: t.id }) });
const limits = { timeout: 20 };
const scope = () => new Promise<never>(() => undefined);
const stalled = createGateway({ resources: [Tag], limits, scope });
const MESSAGE = "Finding the caller's scope took longer than 20 ms (limits.timeout).";

it.each([
  ["REST", stalled, "/tags"],
  ["GraphQL", stalled, "/graphql?query={tags{id}}"],
  ["a route with its own", createGateway({ resources: [{ serializer: Tag, scope }], limits }), "/tags"],
])("gives up on a scope that never comes, in %s", async (_, gateway, path) => {
  const response = await gateway.fetch(new Request(`http://localhost${path}`));
  expect([response.status, await response.text()]).toEqual([504, expect.stringContaining(MESSAGE)]);
});

it("gives up on it in another GraphQL server too", async () => {
  const contextValue = { request: new Request("http://localhost/") };
  const { errors } = await graphql({ schema: stalled.schema, source: "{ tags { id } }", contextValue });
  expect(errors).toMatchObject([{ message: MESSAGE, extensions: { limit: "timeout" } }]);
});
