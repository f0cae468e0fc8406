// The JSON that the server sends to the page. The page is checked against these types, so they import
// nothing.

/** On a request, asks for a `TraceResult` instead of the normal response. On a response, marks it as one. */
export type TraceHeader = "serigraph-trace";

/** The value of that header on a read that must not go to the gateway's fallback. */
export type DeclaredOnly = "declared";

/** A random id on each write, by which the server knows a request that the browser has sent twice. */
export type WriteIdHeader = "serigraph-write-id";

export interface Outline {
  /** One for each version. */
  readonly apis: readonly ApiOutline[];
  /** The index in `apis` of the version to show first. */
  readonly first: number;
  /** The page's own path ends in that version. */
  readonly isVersionInPath: boolean;
  /** What the links in responses start with, for a request to the page's own path. */
  readonly linkBase: string;
  readonly hasGraphiQL: boolean;
}

export interface ApiOutline {
  readonly version?: string | undefined;
  readonly hasGraphQL: boolean;
  /** `bodyType` is the media type of request bodies. */
  readonly adapters: readonly {
    readonly name: string;
    readonly mediaType: string;
    readonly bodyType: string;
  }[];
  /** How many associations a filter or a sort may follow. */
  readonly maxDepth: number;
  readonly entries: readonly EntryOutline[];
  readonly types: readonly TypeOutline[];
}

export interface EntryOutline {
  readonly kind: "resource" | "aggregate" | "query" | "mutation";
  /** Unique in its API: its path, or for each `route` of a query or mutation, that with its method. */
  readonly name: string;
  readonly path: string;
  /** Those of a `route`. Each parameter is one of the action's inputs. */
  readonly segments?: readonly SegmentOutline[] | undefined;
  /** The names that are no built-in parameters here, such as `sort` if that is an argument. */
  readonly missing: readonly string[];
  /** Those that a request can choose. */
  readonly adapters: readonly string[];
  readonly paging: PagingOutline;
  readonly description?: string | undefined;
  /** An index into `types`. */
  readonly type: number;
  /** Present where it returns a plain value or groups, and so has no fields to choose. */
  readonly value?: Pick<FieldOutline, "selection"> | undefined;
  readonly canList: boolean;
  /** One record can be read by its id. */
  readonly canLookUp: boolean;
  /** The attribute that REST routes take in place of the id, and the root field that finds a record by it. */
  readonly param?: (InputOutline & { readonly graphqlField?: string | undefined }) | undefined;
  /** What GraphQL still offers, while a `route` or the fallback has its place in REST. */
  readonly replaced?: readonly ("list" | ActionOutline["name"])[] | undefined;
  /** The root field of its list. */
  readonly graphqlList?: string | undefined;
  /** The first is the one to open on. */
  readonly actions: readonly [ActionOutline, ...ActionOutline[]];
  /** One for each adapter, if any action takes a body. */
  readonly bodies: readonly BodyOutline[];
}

export interface SegmentOutline {
  readonly prefix: string;
  readonly parameter?: string | undefined;
  readonly suffix: string;
}

/** How REST pages a list. */
export interface PagingOutline {
  readonly style: "cursor" | "page" | "offset" | "id" | "none";
  readonly parameters: { readonly number: string; readonly size: string; readonly offset: string };
  readonly maxSize: number;
  /** Responses have a `Link` header. */
  readonly link: boolean;
}

export interface ActionOutline {
  readonly name: "read" | "create" | "update" | "delete" | "mutate";
  readonly method: "GET" | "POST" | "PUT" | "PATCH" | "DELETE";
  /** Its root field, unless it is kept out of GraphQL. */
  readonly graphqlField?: string | undefined;
  /** The type of `input`, on a create or an update that has that argument. */
  readonly graphqlInput?: string | undefined;
  readonly inputs: readonly InputOutline[];
}

/** An argument, or a field that can be written. */
export interface InputOutline {
  readonly name: string;
  readonly type: ValueOutline;
  readonly isRequired: boolean;
  readonly isInPath?: boolean | undefined;
  /** Only an argument of a query or mutation has one. */
  readonly graphqlType?: string | undefined;
}

/** A type, as far as a control needs to know it. */
export interface ValueOutline {
  readonly name: string;
  /** How text is read. `"any"` is JSON where it can be, and otherwise a string. */
  readonly kind: "id" | "text" | "number" | "boolean" | "enum" | "array" | "object" | "any";
  readonly isNullable: boolean;
  /** A made-up value of the type, as it would be typed. */
  readonly sample: string;
  readonly choices?: readonly (readonly [graphqlName: string, value: string | number])[];
  readonly element?: ValueOutline;
  readonly members?: readonly (readonly [name: string, type: ValueOutline])[];
}

/** The shape of a request body under one adapter. */
export interface BodyOutline {
  readonly adapter: string;
  /** The route uses this adapter if a request names none. */
  readonly isDefault: boolean;
  /** The key that a record goes under. */
  readonly root?: string | undefined;
  /** The record's `type`, if the body is a JSON:API document. */
  readonly resourceType?: string | undefined;
  readonly members: readonly MemberOutline[];
  /** Under JSON:API, the members of the records that each nested association takes. They may lead back to it. */
  readonly nested?: readonly (readonly MemberOutline[])[];
}

/** An input's key in a body. The rest is only for JSON:API. */
export interface MemberOutline {
  readonly name: string;
  readonly key: string;
  /** The `type` of the records that an association links to. */
  readonly linksTo?: string | undefined;
  /** For a polymorphic association, the `type` for each name that a reference may give. */
  readonly types?: readonly (readonly [name: string, type: string])[] | undefined;
  /** An index into `nested`. */
  readonly nested?: number | undefined;
}

export interface TypeOutline {
  readonly name: string;
  readonly graphqlName: string;
  /** What `fields[…]` calls it. Several serializers of one model share this. */
  readonly fieldset: string;
  readonly fields: readonly FieldOutline[];
  /** Its named filters. Each is like an attribute whose only operator is `""`. */
  readonly filters: readonly FieldOutline[];
  /** Indexes into `types`. */
  readonly subtypes: readonly number[];
}

export interface FieldOutline {
  readonly name: string;
  readonly type: string;
  readonly description?: string | undefined;
  /** A rule can hide it. */
  readonly isConditional: boolean;
  readonly graphqlType?: string | undefined;
  /** What GraphQL must select inside an attribute that has parts. */
  readonly selection?: string | undefined;
  readonly args: readonly InputOutline[];
  /** Indexes into `types`. An attribute has none. */
  readonly targets: readonly number[];
  readonly isUnion: boolean;
  /** An association is filterable or sortable if it leads to an attribute that is. */
  readonly filterable: boolean;
  readonly sortable: boolean;
  /** Those of a filterable attribute, each with the type of its operand. */
  readonly operators?: readonly { readonly name: string; readonly operand: "value" | "list" | "boolean" }[];
  readonly value?: ValueOutline;
}

/** A response, with its timing and source calls. */
export interface TraceResult {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
  /** The body was truncated. */
  readonly isCut: boolean;
  readonly milliseconds: number;
  readonly calls: readonly TracedCall[];
}

export interface TracedCall {
  readonly target: string;
  readonly source: string;
  readonly keys: number;
  readonly statements: readonly string[];
  /** Milliseconds since the request began. */
  readonly start: number;
  readonly milliseconds: number;
  readonly hasFailed: boolean;
}
