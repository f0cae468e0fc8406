import {
  createGateway,
  type ErrorDetails,
  memory,
  mutation,
  query,
  type RestOptions,
  serializer,
  t,
} from "serigraph";
import { describe, expectTypeOf, it } from "vitest";

const Post = serializer("Post", {
  source: memory([{ id: 1, title: "Ink", user_id: 1 }]),
  fields: () => ({ id: t.id, title: t.string }),
});

const options = (given: RestOptions): RestOptions => given;

describe("`route` and `status`", () => {
  it("leave the types of the arguments to `args`", () => {
    query({
      route: ["GET users/:id/posts", "GET @:id"],
      returns: [Post],
      args: { id: t.integer },
      rows(args) {
        expectTypeOf(args.id).toEqualTypeOf<number>();
        return { user_id: { eq: args.id } };
      },
    });
    mutation({
      route: "POST posts/:id/like",
      status: 204,
      returns: Post,
      args: { id: t.id },
      resolve: ({ id }, { find }) => find(Post, id),
    });
  });

  it("refuse the forms of other levels", () => {
    // @ts-expect-error A route is text.
    query({ route: { get: "posts" }, returns: Post, resolve: () => null });
    // @ts-expect-error A mutation has one status.
    mutation({ status: { create: 200 }, returns: Post, resolve: () => null });
    // @ts-expect-error A resource has one for each action.
    createGateway({ resources: [{ serializer: Post, status: 200 }] });
    // @ts-expect-error The action is `destroy`.
    createGateway({ resources: [{ serializer: Post, status: { delete: 200 } }] });
    // @ts-expect-error A resource has no `route`.
    createGateway({ resources: [{ serializer: Post, route: "GET posts" }] });
  });
});

describe("a query's `order` function", () => {
  const list = { returns: [Post], args: { newest: t.boolean }, rows: () => true } as const;

  it("gets the arguments, and returns columns", () => {
    query({
      ...list,
      order(args) {
        expectTypeOf(args.newest).toEqualTypeOf<boolean>();
        return args.newest ? { id: "desc" } : { title: "asc" };
      },
    });
  });

  it("is refused if it returns anything else", () => {
    // @ts-expect-error There is no such column.
    query({ ...list, order: () => ({ name: "asc" }) });
    // @ts-expect-error There is no such direction.
    query({ ...list, order: () => ({ id: "up" }) });
    // @ts-expect-error It cannot be async.
    query({ ...list, order: async () => ({ id: "asc" }) });
  });
});

describe("`actions` and `pathTransform`", () => {
  it("take their own words, at their own levels", () => {
    createGateway({
      pathTransform: "underscore",
      versions: {
        v1: { pathTransform: "dash", resources: [{ serializer: Post, actions: ["show", "related"] }] },
      },
    });
    // @ts-expect-error The action is `destroy`.
    createGateway({ resources: [{ serializer: Post, actions: ["delete"] }] });
    // @ts-expect-error It is a list.
    createGateway({ resources: [{ serializer: Post, actions: "show" }] });
    // @ts-expect-error Paths have no camel case.
    createGateway({ pathTransform: "camel" });
    // @ts-expect-error A resource has `path`.
    createGateway({ resources: [{ serializer: Post, pathTransform: "dash" }] });
  });
});

describe("`RestOptions`", () => {
  it("fit every level", () => {
    const rest = options({ paging: "page", put: true, headers: { "X-Api": "blog" } });
    createGateway({
      ...rest,
      versions: {
        v1: {
          ...rest,
          resources: [{ serializer: Post, ...rest }],
          queries: { all: query({ ...rest, returns: [Post], rows: () => true }) },
          mutations: { none: mutation({ ...rest, returns: Post, resolve: () => null }) },
        },
      },
    });
  });

  it("take each form of `paging`", () => {
    options({ paging: false });
    options({ paging: { style: "id", size: 20, maxSize: 40, link: false } });
    options({ paging: { style: "page", parameters: { size: "per" }, headers: true, meta: true } });
    options({ paging: { style: "offset", headers: { Total: "total" }, meta: { page: { at: "offset" } } } });
    // @ts-expect-error It needs a style.
    options({ paging: true });
    // @ts-expect-error It needs a style.
    options({ paging: { size: 20 } });
    // @ts-expect-error There is no such style.
    options({ paging: "pages" });
    // @ts-expect-error There is no such fact.
    options({ paging: { style: "page", meta: { page: { count: "count" } } } });
    // @ts-expect-error Headers do not nest.
    options({ paging: { style: "page", headers: { Page: { At: "number" } } } });
    // @ts-expect-error There is no such parameter.
    options({ paging: { style: "page", parameters: { per: "per" } } });
  });

  it("take the names of built-in parameters", () => {
    options({ builtInParameters: ["include", "sort"] });
    // @ts-expect-error `paging` decides on this one.
    options({ builtInParameters: ["page"] });
  });

  it("take text, or a function that returns a header at once", () => {
    options({
      headers: {
        "X-Total"({ page }) {
          expectTypeOf(page?.total).toEqualTypeOf<number | undefined>();
          return page?.total;
        },
        "X-Language": (_document, { header }) => header("Accept-Language") ?? null,
      },
    });
    // @ts-expect-error A fixed value is text.
    options({ headers: { "X-Version": 2 } });
    // @ts-expect-error It cannot be async.
    options({ headers: { "X-Late": async () => "a" } });
  });

  it("take a `formatError` that returns a response at once, or nothing", () => {
    options({
      formatError(error) {
        expectTypeOf(error).toEqualTypeOf<ErrorDetails>();
        expectTypeOf(error.faults[0]!.field).toEqualTypeOf<string>();
        return error.status === 404
          ? { status: 410, body: { error: error.message }, headers: { A: "b" } }
          : undefined;
      },
    });
    options({ formatError() {} });
    // @ts-expect-error The body goes under `body`.
    options({ formatError: ({ message }) => ({ error: message }) });
    // @ts-expect-error It cannot be async.
    options({ formatError: async () => ({ body: {} }) });
    // @ts-expect-error The cause of an error is not passed on.
    options({ formatError: ({ cause }) => ({ body: cause }) });
  });
});
