// The public API. Whatever is listed here keeps working in every later release.

export { t } from "./types/t.js";
export type { Nested } from "./types/combinators.js";
export type { EnumType } from "./types/enum.js";
export type { Type } from "./types/type.js";

export { composite } from "./declare/composite.js";
export type { AssociationDeclaration, AttributeDeclaration, Fields } from "./declare/fields.js";
export type { Input } from "./declare/input.js";
export { mutation, type Mutation } from "./declare/mutation.js";
export type { Output } from "./declare/output.js";
export { query, type Query, type ResolverContext } from "./declare/query.js";
export type { Include, RenderOptions } from "./declare/render-options.js";
export type { ErrorDetails, RestOptions } from "./declare/rest-options.js";
export type { ResourceOptions } from "./declare/route.js";
export {
  type CheckedSerializer,
  type MismatchReport,
  serializer,
  type Serializer,
} from "./declare/serializer.js";
export type { MutationContext, Transaction } from "./declare/transaction.js";
export type { HookContext, WriteContext, WriteRuleContext } from "./declare/write-options.js";
export type { KeyTransform } from "./naming/case.js";

export type { RowFilter } from "./sources/contract/row-filter.js";
export type { Context, Register, Scope } from "./sources/contract/context.js";
export { federated } from "./sources/functions/federated.js";
export { source } from "./sources/functions/function-source.js";
export { upstream } from "./sources/http/upstream.js";
export { memory } from "./sources/memory/memory.js";
export type { Batching, Source } from "./sources/contract/source.js";

export {
  adapter,
  type Adapter,
  type AdapterData,
  type AdapterDocument,
  type AdapterRecord,
} from "./adapters/custom.js";
export type { Adapters } from "./adapters/registry.js";

export type { CacheLookup, CacheStore } from "./engine/cache/cache-store.js";
export { memoryCache } from "./engine/cache/memory-cache.js";
export { redisCache } from "./engine/cache/redis-cache.js";

export type { BatchEvent, ErrorEvent, RequestEvent } from "./engine/request/hooks.js";
export type { Limits } from "./engine/request/limits.js";
export type { Api } from "./gateway/api.js";
export { createGateway, type Gateway } from "./gateway/create-gateway.js";
export type { GatewayOptions, VersionOptions } from "./gateway/options.js";

export {
  DeclarationError,
  LimitError,
  RequestError,
  SerigraphError,
  SourceError,
  TypeMismatchError,
  UnknownAdapterError,
} from "./errors/errors.js";
export { InputError, type InputFault } from "./errors/input-error.js";
export type { JsonObject, JsonValue } from "./json/json-value.js";
