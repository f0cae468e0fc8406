// What the reference shows, and in which order.

export interface Task {
  readonly title: string;
  /** Its pages in docs/guides: "HTTP source" is http-source.md. */
  readonly guides: readonly string[];
  readonly exports: readonly string[];
}

/** The sections of the index. Every export is in one. */
export const TASKS: readonly Task[] = [
  {
    title: "Declare serializers and queries",
    guides: ["Declarations", "Authorization", "Aggregates", "Inheritance"],
    exports: [
      ...["serializer", "Fields", "query", "composite", "Context", "ResolverContext", "Register", "Scope"],
      ...[
        "RowFilter",
        "Output",
        "Serializer",
        "CheckedSerializer",
        "Query",
        "AttributeDeclaration",
        "AssociationDeclaration",
      ],
    ],
  },
  {
    title: "Give values a type",
    guides: ["Types"],
    exports: ["t", "Type", "EnumType", "MismatchReport", "JsonValue", "JsonObject", "Nested"],
  },
  {
    title: "Read from a source",
    guides: ["Sources", "SQL", "HTTP source"],
    exports: [
      ...["table", "memory", "source", "upstream", "federated", "sqlFilter", "withPreparedStatements"],
      ...["TableOptions", "Batching", "Source", "SqlFilter"],
    ],
  },
  {
    title: "Use your own database layer",
    guides: ["Drizzle", "Prisma", "Tenancy"],
    exports: [
      ...["drizzle-table", "drizzle-sqlFilter", "prisma-table", "prisma-sqlFilter"],
      ...["database", "DatabaseOptions", "Database"],
    ],
  },
  {
    title: "Create a gateway",
    guides: ["Serving", "Limits"],
    exports: [
      ...["createGateway", "Gateway", "GatewayOptions", "ResourceOptions", "Limits", "VersionOptions", "Api"],
      ...["RequestEvent", "BatchEvent", "ErrorEvent"],
    ],
  },
  {
    title: "Shape routes, and leave Rails",
    guides: ["Routes", "Paging", "Lenient input", "Fallback", "Leaving Rails"],
    exports: ["rails", "RestOptions", "ErrorDetails"],
  },
  {
    title: "Accept writes",
    guides: ["Writes", "Hooks", "Transactions"],
    exports: [
      "mutation",
      "MutationContext",
      "Transaction",
      "WriteContext",
      "WriteRuleContext",
      "HookContext",
      "Input",
      "Mutation",
    ],
  },
  {
    title: "Lay out documents with adapters",
    guides: ["Adapters"],
    exports: [
      ...["RenderOptions", "Include", "KeyTransform", "adapter", "AdapterDocument", "AdapterRecord"],
      ...["AdapterData", "Adapter", "Adapters"],
    ],
  },
  {
    title: "Cache records",
    guides: ["Caching"],
    exports: ["memoryCache", "redisCache", "CacheStore", "CacheLookup"],
  },
  {
    title: "Throw and handle errors",
    guides: [],
    exports: [
      ...["RequestError", "InputError", "InputFault", "DeclarationError", "LimitError", "SourceError"],
      ...["TypeMismatchError", "UnknownAdapterError", "SerigraphError"],
    ],
  },
  {
    title: "Serve on Node",
    guides: ["Serving", "Deployment"],
    exports: [
      "nodeHandler",
      "gracefulShutdown",
      "NodeHandlerOptions",
      "GracefulShutdownOptions",
      "NodeHandler",
    ],
  },
  {
    title: "Test your API",
    guides: ["Testing"],
    exports: ["traceRequest", "assertConstantCalls", "TestRequest", "TracedResponse", "ConstantCallsOptions"],
  },
];

/** Users hold these and pass them on. Only the members listed here are for them. */
export const OPAQUE = new Map<string, readonly string[]>([
  ["Type", ["coerce"]],
  ["EnumType", ["stored", "ordered"]],
  ...[
    "Source",
    "SqlFilter",
    "Database",
    "Serializer",
    "CheckedSerializer",
    "Query",
    "Mutation",
    "Nested",
    "AttributeDeclaration",
    "AssociationDeclaration",
  ].map((name) => [name, []] as const),
]);

/** The comments of these types explain them better than their definitions do. */
export const WITHOUT_DEFINITION = ["Input", "HookContext", "Output", "Scope", "RowFilter", "TestRequest"];

/** These options come first in a list, after the required ones. The rest keep the order of the source. */
export const LEADING = ["resources", "queries", "mutations", "serializers", "source", "foreignKey", "from"];

/** And these come last. */
export const TRAILING = ["json", "write"];

const RULE = ["boolean", "RowFilter", "SqlFilter"];

/** What is shown instead of an unexported type or a type parameter whose definition would not help a reader. */
export const STAND_INS = new Map<string, readonly string[]>([
  ["AnyType", ["Type"]],
  ["AnyDrizzle", ["DrizzleDatabase"]],
  ["AnyTable", ["Table", "View"]],
  ["AnyClient", ["PrismaClient"]],
  ["ModelName", ["string"]],
  ["PgPool", ["Pool"]],
  ["PrismaSql", ["Prisma.Sql"]],
  ["SourceWith", ["Source"]],
  ["ArgumentsOf", ["[args: object]"]],
  ["CallerOptions", ["any"]],
  ["CheckedChoice", []],
  ["CheckedEnums", []],
  ["CheckedFields", ["Record<string, Type | AttributeDeclaration | AssociationDeclaration | null>"]],
  ["CheckedRule", RULE],
  ["CheckedValues", ["Partial<Row>", "undefined", "Promise<…>"]],
  ["OwnTransaction", ["Kysely.Transaction", "DrizzleTransaction", "Prisma.TransactionClient"]],
  ...["BeforeContext", "AfterContext", "AfterCommitContext"].map((name) => [name, ["HookContext"]] as const),
  ["RuleContext", ["WriteRuleContext"]],
  ["SentInput", ["object"]],
  ["StandardSchema", ["StandardSchemaV1"]],
  ["QueryRule", [...RULE, "Promise<…>"]],
  ["ColumnName", ["keyof Row"]],
  ["Computed", ["Record<string, (row: object, context: Context) => Expression>"]],
  ["Inferring", []],
  ["InputOf", ["Value"]],
  ["InputsOf", ["object"]],
  ["KeyIn", ["Key"]],
  ["Links", ["object", "(record: Row, context: Context) => object | Promise<object>"]],
  ["Literal", []],
  ["OptionsFor", ["TableOptions"]],
  ["RedisClient", ["Redis", "RedisClientType"]],
  ["Reference", ["() => Serializer"]],
  ["Without", ["Serializer"]],
  ["Returned", ["Row", "Row[]", "Value", "null", "undefined"]],
  ["RowChoice", RULE],
  ["RowOf", ["Row"]],
  ["RowReferences", ["Record<keyof Row, Expression>"]],
  ["Serialized", ["Output", "Output[]", "JsonValue"]],
  ["SuppliedRow", ["Row"]],
  ["Traceable", ["Gateway"]],
  ["Tracer", ["Tracer"]],
  ["ValueOf", ["Value"]],
  ["Written", []],
]);

/** These only guide the compiler, and are shown as their first argument. */
export const TRANSPARENT = ["NoInfer", "NonNullable", "Noting", "Readonly", "Unwidened"];

/** These only check what was written. As a type argument, each is shown as the default of its parameter. */
export const AS_DEFAULT = ["CheckedFilters"];
