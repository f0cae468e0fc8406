export { assertConstantCalls, type ConstantCallsOptions } from "./testing/constant-calls.js";
export { type TestRequest, type TracedResponse, traceRequest } from "./testing/trace-request.js";
