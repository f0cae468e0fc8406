import { bracket, fieldLine, literal, propertyName } from "../../project/code.js";
import { type Association, isImplicit, type PlannedSerializer, type Resource } from "../plan/plan.js";
import { haveSameNames } from "../schema.js";
import { columnsCode, type Sources } from "./source-code.js";
import { writeComment, writeOption } from "./writable.js";

export function targetsOf({ target, polymorphic }: Association): Resource[] {
  return polymorphic ? [...polymorphic.targets.values()] : [target];
}

export function associationLines(
  association: Association,
  planned: PlannedSerializer,
  sources: Sources,
): string[] {
  const { name, kind } = association;
  const write = writeOption(association, planned);
  const line = fieldLine(name, kind, `() => ${targetCode(association)}`, [
    ...keyOptions(association, sources),
    ...polymorphicOptions(association),
    ...rowsOption(association),
    ...(kind === "hasMany" ? ['linkage: "included"', "includeByDefault: false"] : []),
    ...(write.length > 0 ? idsKeyOption(association, planned) : []),
    ...write,
  ]);
  return [...inferredComment(association), ...writeComment(association, planned), line];
}

function keyOptions(association: Association, sources: Sources): string[] {
  const { foreignKey, primaryKey, through, isIdList, isNamedAsDeclared } = association;
  if (isImplicit(association) || (isNamedAsDeclared && sources.findsRelations)) return [];
  return [
    ...(through ? [`through: ${sources.code(through.table, through.key)}`] : []),
    `${isIdList ? "ids" : "foreignKey"}: ${columnsCode(foreignKey)}`,
    ...(through ? [`otherKey: ${columnsCode(through.otherKey)}`] : []),
    ...(primaryKey ? [`primaryKey: ${columnsCode(primaryKey)}`] : []),
  ];
}

function targetCode({ target, polymorphic }: Association): string {
  if (!polymorphic) return target.name;
  const members = Array.from(polymorphic.targets, ([type, { name }]) =>
    type === name ? name : `${propertyName(type)}: ${name}`,
  );
  return bracket("({", members, "})", 6);
}

function inferredComment(association: Association): string[] {
  const { inferredFrom, polymorphic } = association;
  if (!inferredFrom) return [];
  if (polymorphic)
    return [
      "// Inferred from the values of its type column. `if` leaves it out for a row of any other type.",
    ];
  const basis = `// Inferred from ${inferredFrom === "sample" ? "names and sampled values" : "names alone"}.`;
  return [
    needsLookup(association) ? `${basis} With \`rows\`, a key that matches no record shows as null.` : basis,
  ];
}

/**
 * A type that is not listed would fail its whole page. Linkage is left to `include`, since `rows` would keep
 * clients from writing the key's column.
 */
function polymorphicOptions({ polymorphic }: Association): string[] {
  if (!polymorphic) return [];
  const column = literal(polymorphic.typeColumn);
  const value =
    propertyName(polymorphic.typeColumn) === column ? `row[${column}]` : `row.${polymorphic.typeColumn}`;
  const types = [...polymorphic.targets.keys()].map(literal);
  return [
    `typeColumn: ${column}`,
    bracket("if: (row) => [", types, `].includes(String(${value}))`, 3),
    'linkage: "included"',
  ];
}

/** JSON:API takes such an id straight from the foreign key, and looks for its record only if there is a rule. */
function needsLookup({ kind, foreignKey, primaryKey, inferredFrom, polymorphic }: Association): boolean {
  return (
    inferredFrom !== undefined &&
    kind === "belongsTo" &&
    foreignKey.length === 1 &&
    !primaryKey &&
    !polymorphic
  );
}

function rowsOption(association: Association): string[] {
  const { target, typeMatch } = association;
  const rows = (column: string, test: string): string[] => [
    `rows: () => ({ ${propertyName(column)}: { ${test} } })`,
  ];
  if (typeMatch) return rows(typeMatch.column, `eq: ${literal(typeMatch.value)}`);
  return needsLookup(association) ? rows(target.key[0]!, "isNull: false") : [];
}

/** Lets a client send the id under the name that it is shown with. */
function idsKeyOption({ kind, foreignKey }: Association, { attributes }: PlannedSerializer): string[] {
  const shown = attributes.find(
    ({ column, isReference }) => isReference && haveSameNames(foreignKey, [column.name]),
  );
  return kind === "belongsTo" && shown ? [`idsKey: ${literal(shown.name)}`] : [];
}
