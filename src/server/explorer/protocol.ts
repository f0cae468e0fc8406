// The JSON that the server sends to the page. The page is checked against these types, so they import
// nothing.

/** On a request, asks for a `TraceResult` instead of the normal response. On a response, marks it as one. */
export type TraceHeader = "serigraph-trace";

export interface Outline {
  /** One for each version. */
  readonly apis: readonly ApiOutline[];
  /** The index in `apis` of the version to show first. */
  readonly first: number;
  /** The page's own path ends in that version. */
  readonly isVersionInPath: boolean;
  readonly hasGraphiQL: boolean;
}

export interface ApiOutline {
  readonly version?: string | undefined;
  readonly hasGraphQL: boolean;
  readonly adapters: readonly { readonly name: string; readonly mediaType: string }[];
  readonly maxPageSize: number;
  readonly entries: readonly EntryOutline[];
  readonly types: readonly TypeOutline[];
}

/** A resource, or a query. */
export interface EntryOutline {
  readonly kind: "resource" | "query";
  readonly path: string;
  /** An index into `types`. */
  readonly type: number;
  readonly canList: boolean;
  readonly canLookUp: boolean;
  /** Its root fields, if it has any. A query's two are the same. */
  readonly graphql?: { readonly one: string; readonly many: string } | undefined;
  readonly args: readonly ArgumentOutline[];
}

export interface ArgumentOutline {
  readonly name: string;
  readonly type: string;
  readonly graphqlType?: string | undefined;
  readonly isRequired: boolean;
  /** A value is typed in as JSON, and not as bare text. */
  readonly isJson: boolean;
  readonly choices?: readonly (readonly [graphqlName: string, value: string | number])[] | undefined;
}

export interface TypeOutline {
  readonly name: string;
  readonly graphqlName: string;
  /** What `fields[…]` calls it. Several serializers of one model share this. */
  readonly fieldset: string;
  readonly fields: readonly FieldOutline[];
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
  /** Indexes into `types`. An attribute has none. */
  readonly targets: readonly number[];
  readonly isUnion: boolean;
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
