import type { KeyTransform } from "../naming/case.js";
import type { Inflections } from "../naming/inflector.js";
import type { CallerOptions, Context, Untyped } from "../sources/contract/context.js";

/**
 * Names the associations that a document includes. Write `"author,comments.author"`,
 * `{ comments: "author" }`, or an array of these. `"*"` includes one level, `"**"` every level, and `""`
 * nothing.
 *
 * @example
 * const include: Include = ["author"];
 * console.log(await gateway.serialize(Post, post, { include, except: ["title"] }));
 * // => { "id": 1, "author": { "id": 1, "name": "Ada Inkwell" } }
 */
export type Include = string | readonly Include[] | { readonly [association: string]: Include | true };

type FieldsByType = Readonly<Record<string, readonly string[]>>;

/** Field names by type. In an array, bare names are those of the primary type. */
export type Fieldsets = FieldsByType | readonly (string | FieldsByType)[];

export interface PageSummary {
  /** The page size. */
  readonly size: number | undefined;
  /** The page number. It is `undefined` on a page that was reached by cursor. */
  readonly number: number | undefined;
  /** The number of records in all pages, if `page[total]=true` or the route's `paging` asks for it. */
  readonly total: number | undefined;
}

/** The argument of a document's `meta` and `links` functions. */
export interface DocumentSummary {
  /** The primary records. */
  readonly records: readonly Untyped[];
  /** The current page, for a list that is served over HTTP. */
  readonly page: PageSummary | undefined;
}

export type DocumentPart =
  object | ((document: DocumentSummary, context: Context) => object | null | undefined);

/** What surrounds the primary data. */
export interface Envelope {
  /**
   * The root key under the `json` and `embed` adapters, or `false` for none. By default it is made from the
   * serializer's name, in the plural for a list.
   */
  readonly root?: string | false | undefined;
  /**
   * The document's meta, which the `attributes` adapter does not show. Pass an object, or a function that
   * receives `{ records, page }` and returns one.
   */
  readonly meta?: DocumentPart | undefined;
  /** The key of the meta under the `json` and `embed` adapters. Defaults to `"meta"`. */
  readonly metaKey?: string | undefined;
  /**
   * The document's links under the `json_api` adapter. Pass an object, or a function that receives
   * `{ records, page }` and returns one.
   */
  readonly links?: DocumentPart | undefined;
}

/** An adapter's name, or the adapter itself. */
export type AdapterChoice = string | { readonly name: string };

/**
 * Options that decide how a REST or rendered document is laid out. You can set them on a gateway, a version,
 * a serializer, a route or a single call. A later one in that list overrides an earlier one.
 *
 * @example
 * const options: RenderOptions = { adapter: "json", only: ["title"], meta: { cached: false } };
 * console.log(await gateway.serialize(Post, post, options));
 * // => { "post": { "title": "One stencil, many prints" }, "meta": { "cached": false } }
 */
export interface RenderOptions extends Envelope {
  /**
   * The adapter that lays out the document: `"attributes"`, `"json"`, `"json_api"`, `"embed"` or one of your
   * own. Defaults to `"attributes"`.
   */
  readonly adapter?: AdapterChoice | undefined;
  /**
   * The associations to include. By default, `attributes` and `json` include one level, `json_api` nothing,
   * and `embed` every level.
   */
  readonly include?: Include | undefined;
  /**
   * The fields to show for each type, such as `{ users: ["name"] }`. In an array, a bare name is a field of
   * the primary records. Only `json_api` applies it to associations as well as attributes.
   */
  readonly fields?: Fieldsets | undefined;
  /**
   * Arguments for the attributes that have `args`, such as `{ avatar: { size: 64 } }`. A name applies to every
   * type that has such an attribute, and `"users.avatar"` to one type.
   */
  readonly fieldArgs?: Readonly<Record<string, Readonly<Record<string, unknown>>>> | undefined;
  /** The only attributes and associations that the primary records show. */
  readonly only?: readonly string[] | undefined;
  /** Attributes and associations that the primary records leave out. */
  readonly except?: readonly string[] | undefined;
  /**
   * The case of the document's keys. Defaults to `"dash"` under `json_api`, and to `"unaltered"` under the
   * other built-in adapters.
   */
  readonly keyTransform?: KeyTransform | undefined;
  /** Applies `keyTransform` inside `t.json` values too, as Rails does. Defaults to `false`. */
  readonly transformJson?: boolean | undefined;
  /**
   * The IANA time zone in which timestamps are shown, such as `"Australia/Sydney"` for
   * `"2024-03-10T20:00:00.000+11:00"`. Defaults to UTC.
   */
  readonly timeZone?: string | undefined;
  /**
   * How decimals are spelled. `"trimmed"` shows `"12.50"` as `"12.5"` and `"12"` as `"12.0"`, as Rails does.
   * Defaults to `"stored"`, which keeps the digits that the record has.
   */
  readonly decimals?: "stored" | "trimmed" | undefined;
  /**
   * Lets `json_api` show and accept an attribute named `type`, which JSON:API forbids. Set it on the gateway, a
   * version or a serializer. Defaults to `false`.
   */
  readonly typeAttribute?: boolean | undefined;
  /**
   * Your own plurals, for root keys, types and routes. They override the rules of Rails, which apply by
   * default.
   */
  readonly inflections?: Inflections | undefined;
  /** The `root`, `meta`, `metaKey` and `links` of a list, where they differ from those of one record. */
  readonly collection?: Envelope | undefined;
  /** Any values of your own. Your functions receive them as `context.options`. */
  readonly options?: CallerOptions;
}

export const RENDER_OPTIONS = [
  "adapter",
  "collection",
  "decimals",
  "except",
  "fieldArgs",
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
  "timeZone",
  "transformJson",
  "typeAttribute",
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
    decimals: override.decimals ?? base.decimals,
    except: override.except ?? base.except,
    fieldArgs: override.fieldArgs ? { ...base.fieldArgs, ...override.fieldArgs } : base.fieldArgs,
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
    timeZone: override.timeZone ?? base.timeZone,
    transformJson: override.transformJson ?? base.transformJson,
    typeAttribute: override.typeAttribute ?? base.typeAttribute,
  } satisfies Record<keyof RenderOptions, unknown>;
}
