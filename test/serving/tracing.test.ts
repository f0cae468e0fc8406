import { context, SpanStatusCode, trace, type Tracer } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  type ReadableSpan,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { createGateway } from "serigraph";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { useShop } from "./shop.js";

const openShop = useShop();

beforeAll(() => void context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable()));
afterAll(() => context.disable());

/** Each call of the shop's batch function makes a span of its own, as an instrumented driver would. */
async function open() {
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const tracer: Tracer = provider.getTracer("test");
  const shop = await openShop({ tracer, onError: () => undefined }, () => tracer.startSpan("driver").end());
  const spans = () => exporter.getFinishedSpans();
  const pathOf = ({ name, parentSpanContext }: ReadableSpan): string => {
    const parent = spans().find((each) => each.spanContext().spanId === parentSpanContext?.spanId);
    return parent ? `${pathOf(parent)} > ${name}` : name;
  };
  return {
    ...shop,
    tracer,
    span: (name: string) => spans().find((each) => each.name === name)!,
    tree: () => spans().map(pathOf).sort(),
    failed: () =>
      spans()
        .filter(({ status }) => status.code === SpanStatusCode.ERROR)
        .map(pathOf)
        .sort(),
  };
}

const under = (root: string) => [
  root,
  ...["Order", "Order.buyer", "Order.items", "Order.items > driver"].map((path) => `${root} > ${path}`),
];

describe("spans", () => {
  it("nest a request's source calls side by side, and a driver's in its call", async () => {
    const { send, tree, span, failed, service } = await open();
    await send("/orders?page[size]=2");
    expect([tree(), failed()]).toEqual([under("serigraph GET"), []]);
    expect(span("serigraph GET").attributes).toEqual({
      "http.request.method": "GET",
      "url.path": "/orders",
      "http.response.status_code": 200,
    });
    expect(span("Order.buyer").attributes).toEqual({
      "serigraph.source": service,
      "serigraph.keys": 2,
      "serigraph.statements": [`GET ${service}?ids=…`],
    });
  });

  it.each([
    ["a plan", ""],
    ["graphql-js", "__schema { description }"],
  ])("keep requests that run together apart, under %s", async (_, field) => {
    const { send, post, tree } = await open();
    await Promise.all([send("/orders/1"), post(`{ orders(limit: 2) { items buyer { name } } ${field} }`)]);
    expect(tree()).toEqual([...under("serigraph GET"), ...under("serigraph POST")]);
  });

  it("lie within the span that is active in your own code", async () => {
    const { gateway, tracer, send, tree } = await open();
    await tracer.startActiveSpan("job", async (span) => {
      await gateway.graphql({ query: "{ latest { total } }" });
      await send("/nowhere");
      span.end();
    });
    expect(tree()).toEqual(["job", "job > latest", "job > latest > Order", "job > serigraph GET"]);
  });

  it("mark a failed call with its exception, and the request that it fails", async () => {
    const { send, span, failed, service } = await open();
    await send("/orders/3");
    expect(failed()).toEqual(["serigraph GET", "serigraph GET > Order.buyer"]);
    expect(span("Order.buyer").events).toMatchObject([
      { name: "exception", attributes: { "exception.message": `The service at ${service} answered 500.` } },
    ]);
  });

  it("mark only the call when GraphQL still gives a result", async () => {
    const { post, failed } = await open();
    await post("{ orders { buyer { name } } }");
    expect(failed()).toEqual(["serigraph POST > Order.buyer"]);
  });

  it("mark a request for the server's fault, and not for the client's", async () => {
    const { send, failed } = await open();
    expect([(await send("/orders/99")).status, failed()]).toEqual([404, []]);
    expect([(await send("/orders/3?include=")).status, failed()]).toEqual([500, ["serigraph GET"]]);
  });

  it("need a tracer, which is checked at start-up", () => {
    // @ts-expect-error -- the API that makes tracers is not one
    expect(() => createGateway({ tracer: trace })).toThrow(
      'It is not a tracer. Use `trace.getTracer("serigraph")`.',
    );
  });
});
