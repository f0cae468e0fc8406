import type { KeyTransform } from "../naming/case.js";
import type { Inflections } from "../naming/inflector.js";
import type { CallerOptions, Context, Untyped } from "../sources/contract/context.js";

/** `"author,comments.author"`, `{ comments: "author" }`, or an array of these. `*` and `**` are wildcards. */
export type Include = string | readonly Include[] | { readonly [association: string]: Include | true };

type FieldsByType = Readonly<Record<string, readonly string[]>>;

/** Field names by type. In an array, bare names are those of the primary type. */
export type Fieldsets = FieldsByType | readonly (string | FieldsByType)[];

export interface PageSummary {
  readonly size: number | undefined;
  /** Absent on a page that was reached by cursor. */
  readonly number: number | undefined;
  /** Present when the client asked with `page[total]=true`. */
  readonly total: number | undefined;
}

/** The argument of a document's `meta` and `links` functions. */
export interface DocumentSummary {
  /** The primary records. */
  readonly records: readonly Untyped[];
  /** Present for a list that is served over HTTP. */
  readonly page: PageSummary | undefined;
}

export type DocumentPart =
  object | ((document: DocumentSummary, context: Context) => object | null | undefined);

/** What surrounds the primary data. */
export interface Envelope {
  /** The root key under `json` and `embed`, or `false` for none. */
  readonly root?: string | false | undefined;
  readonly meta?: DocumentPart | undefined;
  readonly metaKey?: string | undefined;
  /** Top-level links under `json_api`. */
  readonly links?: DocumentPart | undefined;
}

/** An adapter's name, or the adapter itself. */
export type AdapterChoice = string | { readonly name: string };

/** How a document is laid out. Each option is set on a gateway, serializer, route or call; the nearest wins. */
export interface RenderOptions extends Envelope {
  readonly adapter?: AdapterChoice | undefined;
  readonly include?: Include | undefined;
  readonly fields?: Fieldsets | undefined;
  /** The only fields that the primary records show. */
  readonly only?: readonly string[] | undefined;
  /** Fields that the primary records do not show. */
  readonly except?: readonly string[] | undefined;
  readonly keyTransform?: KeyTransform | undefined;
  /** Applies the key transform inside `t.json` values too, as Rails does. */
  readonly transformJson?: boolean | undefined;
  readonly inflections?: Inflections | undefined;
  /** The envelope of a list, where it differs from that of one record. */
  readonly collection?: Envelope | undefined;
  /** Your own options, which every function gets as `context.options`. */
  readonly options?: CallerOptions;
}

export const RENDER_OPTIONS = [
  "adapter",
  "collection",
  "except",
  "fields",
  "include",
  "inflections",
  "keyTransform",
  "links",
  "meta",
  "metaKey",
  "only",
  "options",
  "root",
  "transformJson",
] as const satisfies readonly (keyof RenderOptions)[];

/**
 * Merges option levels, with later ones overriding earlier ones. For a list, each level's `collection`
 * overrides that level.
 */
export function nearestOptions(
  levels: readonly RenderOptions[],
  many: boolean,
  defaults: RenderOptions = {},
): RenderOptions {
  let merged = defaults;
  for (const level of levels) {
    merged = mergeOptions(merged, level);
    if (many && level.collection) merged = mergeOptions(merged, level.collection);
  }
  return merged;
}

/** Unrolled, because a loop over the names would take a tenth of a small request's time. */
function mergeOptions(base: RenderOptions, override: RenderOptions): RenderOptions {
  return {
    adapter: override.adapter ?? base.adapter,
    collection: override.collection ?? base.collection,
    except: override.except ?? base.except,
    fields: override.fields ?? base.fields,
    include: override.include ?? base.include,
    inflections: override.inflections ?? base.inflections,
    keyTransform: override.keyTransform ?? base.keyTransform,
    links: override.links ?? base.links,
    meta: override.meta ?? base.meta,
    metaKey: override.metaKey ?? base.metaKey,
    only: override.only ?? base.only,
    options: (override.options ?? base.options) as unknown,
    root: override.root ?? base.root,
    transformJson: override.transformJson ?? base.transformJson,
  } satisfies Record<keyof RenderOptions, unknown>;
}
