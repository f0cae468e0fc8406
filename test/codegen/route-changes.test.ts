import { mutation, t } from "serigraph";
import { rails } from "serigraph/rails";
import { expect, it } from "vitest";
import { restChanges } from "../../src/cli/codegen/rest-changes.js";
import { createSocial, type SocialChanges } from "./social.js";
import { openApiOf } from "./support.js";

function breaksBetween(before: SocialChanges, after: SocialChanges): string[] {
  const [older, newer] = [before, after].map((changes) => openApiOf(createSocial(changes).gateway));
  return [...restChanges(older, newer).breaking].map((change) => change.replace(/ \([A-Z]+ \/.*\)\.$/, "."));
}

const post = (options: object): SocialChanges => ({ post: options });
const paged = (options: object = {}) => post({ paging: { style: "page", ...options } });
const pin = (options: object): SocialChanges => ({
  mutations: (Post) => ({ pin: mutation({ returns: Post, resolve: () => null, ...options } as any) }),
});
const ROUTE = { route: "POST pin" };

it.each<[string, SocialChanges, SocialChanges]>([
  ["put, headers and lenient input", {}, post({ put: true, headers: { "X-A": "a" }, lenientInput: true })],
  ["headers and meta of a page", paged(), paged({ headers: true, meta: true })],
  ["a header in another case", post({ headers: { "X-A": "a" } }), post({ headers: { "x-a": "b" } })],
  ["a route in place of the same path", pin({}), pin(ROUTE)],
  ["lenient arguments", pin({ args: { n: t.integer } }), pin({ args: { n: t.integer }, lenientInput: true })],
])("finds no break in %s", (_, before, after) => {
  expect(breaksBetween(before, after)).toEqual([]);
});

it.each<[string, SocialChanges, SocialChanges]>([
  ["PUT /posts/{id} was removed.", post({ put: true }), {}],
  [
    "DELETE /posts/{id} was removed.",
    {},
    post({ actions: ["index", "show", "create", "update", "related"] }),
  ],
  ["GET /posts/{id} was removed.", {}, { gateway: { fallbackRoutes: ["GET posts/:slug"] } }],
  ["POST /pin was removed.", pin(ROUTE), pin({ route: "PUT pin" })],
  ["The status changed from 201 to 200.", {}, post({ status: { create: 200 } })],
  ["The response no longer has a body.", {}, post({ status: { update: 204 } })],
  ["The header X-A is no longer sent.", post({ headers: { "X-A": "a" } }), {}],
  ["The header Link is no longer sent.", paged(), paged({ link: false })],
  ["The parameter page[after] was removed.", {}, paged()],
  ["The parameter per_page was removed.", paged(), paged({ parameters: { size: "per" } })],
  ["The default of the parameter per_page changed from 10 to 5.", paged({ size: 10 }), paged({ size: 5 })],
  ["PostPageJsonDocument.meta.total_count was removed.", paged({ meta: true }), paged()],
  ["Errors now have the format of `formatError`.", {}, post({ formatError: rails().formatError })],
  ["A body can no longer be sent as multipart/form-data.", post({ lenientInput: true }), {}],
  ["A body is now required.", pin(ROUTE), pin({ ...ROUTE, args: { n: t.integer } })],
  [
    "The application/json body of POST /pin.n was removed.",
    pin({ ...ROUTE, args: { n: t.integer } }),
    pin(ROUTE),
  ],
])("reports: %s", (change, before, after) => {
  expect(breaksBetween(before, after)).toContain(change);
});
