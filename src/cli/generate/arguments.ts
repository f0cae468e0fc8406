import type { AssociationKind } from "../../declare/fields.js";
import { quote } from "../../errors/describe.js";
import { didYouMean } from "../../errors/suggest.js";
import { ownMember } from "../../util/objects.js";
import { camelCase, pascalCase, RESERVED_FIELDS, singular, wordsOf } from "../project/words.js";
import { CommandError } from "../terminal.js";

/**
 * A type that the command line accepts, with a sample value for the generated test. Every member is source
 * code.
 */
export interface AttributeType {
  readonly type: string;
  readonly tsType: string;
  readonly sample: string;
  /** The sample's serialized form, if that differs. */
  readonly serializedSample?: string;
}

interface FieldNames {
  readonly name: string;
  /** The record's property, as it was typed. */
  readonly property: string;
}

export interface AttributeField extends FieldNames, AttributeType {
  readonly isOptional: boolean;
}

export interface AssociationField extends FieldNames {
  readonly kind: AssociationKind;
  readonly target: readonly string[];
}

export type Field = AttributeField | AssociationField;

export const ID: AttributeType = { type: "t.id", tsType: "string | number", sample: "1" };
const STRING = { type: "t.string", tsType: "string", sample: '"Some text"' };
const INSTANT = '"2024-03-10T09:00:00.000Z"';
const TIMESTAMP = {
  type: "t.timestamp",
  tsType: "Date",
  sample: `new Date(${INSTANT})`,
  serializedSample: INSTANT,
};
const BYTES = {
  type: "t.bytes",
  tsType: "Uint8Array",
  sample: "Uint8Array.of(1, 2, 3)",
  serializedSample: '"AQID"',
};
const JSON_VALUE = { type: "t.json", tsType: "unknown", sample: "{ nested: true }" };

/** Serigraph's names, and those of a Rails migration. */
const TYPES: Readonly<Record<string, AttributeType>> = {
  id: ID,
  string: STRING,
  text: STRING,
  uuid: { type: "t.uuid", tsType: "string", sample: '"123e4567-e89b-42d3-a456-426614174000"' },
  integer: { type: "t.integer", tsType: "number", sample: "42" },
  float: { type: "t.float", tsType: "number", sample: "1.5" },
  number: { type: "t.number", tsType: "number", sample: "1.5" },
  decimal: { type: "t.decimal", tsType: "string", sample: '"12.50"' },
  bigint: {
    type: "t.bigint",
    tsType: "bigint",
    sample: "9007199254740993n",
    serializedSample: '"9007199254740993"',
  },
  boolean: { type: "t.boolean", tsType: "boolean", sample: "true" },
  date: { type: "t.date", tsType: "Date | string", sample: '"2024-03-10"' },
  timestamp: TIMESTAMP,
  datetime: TIMESTAMP,
  time: { ...STRING, sample: '"09:00:00"' },
  bytes: BYTES,
  binary: BYTES,
  json: JSON_VALUE,
  jsonb: JSON_VALUE,
};

const ASSOCIATIONS: Readonly<Record<string, AssociationKind>> = {
  references: "belongsTo",
  belongs_to: "belongsTo",
  has_one: "hasOne",
  has_many: "hasMany",
};

export const TYPE_NAMES = [...Object.keys(TYPES), ...Object.keys(ASSOCIATIONS)];

/** Rails migration modifiers, which mean nothing to a serializer and are ignored. */
const INDEXES = ["index", "uniq"];
const NAME = /^[A-Za-z][\w-]*$/;

/** `admin/bank_account` and `Admin::BankAccount` both give `["Admin", "BankAccount"]`. */
export function parseName(text: string): string[] {
  const parts = text.trim().split(/::|[/\\]/);
  if (!parts.every((part) => NAME.test(part))) {
    throw new CommandError(
      `${quote(text)} cannot name a serializer. Start with a letter and use letters and digits, as in admin/account.`,
    );
  }
  return parts.map((part) => (/^[A-Z][A-Za-z\d]*$/.test(part) ? part : pascalCase(wordsOf(part, ""))));
}

export function parseFields(texts: readonly string[], owner: readonly string[]): Field[] {
  const fields = texts.map((text) => parseField(text.trim(), owner));
  const names = fields.map(({ name }) => name.toLowerCase());
  const repeated = fields.find((_, index) => names.indexOf(names[index]!) !== index);
  if (repeated) throw new CommandError(`The field ${repeated.name} is given twice.`);
  return fields;
}

function parseField(text: string, owner: readonly string[]): Field {
  const [property = "", given = property === "id" ? "id" : "string", ...rest] = text.split(/(?<!:):(?!:)/);
  if (!NAME.test(property))
    throw new CommandError(`${quote(text)} is not a field. Write a name and a type, as in title:string.`);
  const typeName = given
    .toLowerCase()
    .replace(/\?$/, "")
    .replace(/\{[\d,.-]*\}$/, "");
  const words = wordsOf(property, "");
  const isReserved = property !== "id" && RESERVED_FIELDS.includes(camelCase(words));
  const name = camelCase(isReserved ? [...wordsOf(owner.at(-1)!, ""), ...words] : words);
  const [target, ...extra] = rest.filter((part) => !INDEXES.includes(part));
  const kind = ownMember(ASSOCIATIONS, typeName);
  const type = ownMember(TYPES, typeName);
  if (!kind && !type) {
    const hint = didYouMean(typeName, TYPE_NAMES) || ` The types are ${TYPE_NAMES.join(", ")}.`;
    throw new CommandError(`There is no type ${quote(given)}.${hint}`);
  }
  if (extra.length > 0 || (type && target !== undefined))
    throw new CommandError(
      `${quote(text)} has too many parts. Only an association takes a third, its target.`,
    );
  if (type) return { name, property, ...type, isOptional: given.endsWith("?") && type !== JSON_VALUE };
  const named = [pascalCase(kind === "hasMany" ? singular(words) : words)];
  return { name, property, kind: kind!, target: target === undefined ? named : parseName(target) };
}
