import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { RenderOptions } from "serigraph";

// The files of a conformance folder, as cases/README.md describes them.

export type Row = Readonly<Record<string, unknown>>;

export interface Relation {
  readonly kind: "belongsTo" | "hasOne" | "hasMany" | "manyToMany" | "polymorphic" | "polymorphicMany";
  readonly foreignKey: string;
  readonly table?: string;
  readonly tables?: Readonly<Record<string, string>>;
  readonly through?: string;
  readonly otherKey?: string;
  readonly typeColumn?: string;
}

export interface Table {
  readonly model?: string;
  readonly columns: Readonly<Record<string, string>>;
  readonly relations?: Readonly<Record<string, Relation>>;
  readonly rows: readonly Row[];
}

export type Tables = Readonly<Record<string, Table>>;

export interface Member {
  readonly name: string;
  readonly key?: string;
  readonly if?: string;
  readonly unless?: string;
}

export interface Annotated {
  readonly links?: Readonly<Record<string, unknown>>;
  readonly meta?: unknown;
}

export interface AttributeSpec extends Member {
  readonly value?: unknown;
}

export interface AssociationSpec extends Member, Annotated {
  readonly serializer: string | Readonly<Record<string, string>>;
  readonly polymorphic?: boolean;
  readonly include_data?: boolean | "if_sideloaded";
  readonly embed?: "objects" | "ids";
  readonly include?: boolean;
  readonly root?: string;
  readonly embed_key?: string;
  readonly embed_namespace?: string;
  readonly embed_in_root_key?: string;
}

export interface SerializerSpec extends Annotated {
  readonly table?: string;
  readonly extends?: string;
  readonly type?: string;
  readonly attributes?: readonly (string | AttributeSpec)[];
  readonly associations?: readonly AssociationSpec[];
}

export interface Render extends Pick<
  RenderOptions,
  "include" | "fields" | "root" | "meta" | "links" | "only" | "except"
> {
  readonly serializer: string;
  readonly adapter: string;
  readonly id?: number;
  readonly ids?: readonly number[];
  readonly scope?: Row;
  readonly key_transform?: RenderOptions["keyTransform"];
  readonly meta_key?: string;
}

export interface Case {
  readonly name: string;
  readonly dataset: string;
  readonly serializers: Readonly<Record<string, SerializerSpec>>;
  readonly render: Render;
  readonly expected: unknown;
}

export function readCases(folder: string): Case[] {
  const files = readdirSync(folder).filter((name) => name.endsWith(".json"));
  return files.sort().flatMap((name) => {
    const cases = readJson(join(folder, name));
    if (!Array.isArray(cases)) throw new Error(`${join(folder, name)} is not an array of cases.`);
    return cases;
  });
}

export function readTables(folder: string, dataset: string): Tables {
  return readJson(join(folder, "datasets", `${dataset}.json`)).tables;
}

function readJson(file: string): any {
  const text = readFileSync(file, "utf8").replace(/^\uFEFF/, "");
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`${file} is not JSON: ${(cause as Error).message}`, { cause });
  }
}

/** A member that the format requires to exist. */
export function named<T>(members: Readonly<Record<string, T>> | undefined, name: string, what: string): T {
  if (members && Object.hasOwn(members, name)) return members[name]!;
  throw new Error(`There is no ${what} "${name}".`);
}
