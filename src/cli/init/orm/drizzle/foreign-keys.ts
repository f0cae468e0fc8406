import type * as Drizzle from "drizzle-orm";
import { groupBy } from "../../../../util/lists.js";
import { literal } from "../../../project/code.js";
import { type ForeignKey, haveSameNames } from "../../schema.js";
import { type Declared, propertiesOf } from "./declared.js";

interface Ends {
  readonly from: Declared;
  readonly to: Declared;
  readonly columns: readonly string[];
  readonly targetColumns: readonly string[];
}

interface Link extends Ends {
  own?: string;
  reverse?: string;
  isReverseOne?: boolean;
  /** The `relationName` that pairs its two ends. */
  pairedBy?: string | undefined;
}

const reversed = ({ from, to, columns, targetColumns }: Ends): Ends => ({
  from: to,
  to: from,
  columns: targetColumns,
  targetColumns: columns,
});

/** The links that `.references()`, `foreignKey()` and `relations()` declare, with the names that the last gives them. */
export function foreignKeysOf(
  tables: readonly Declared[],
  declarations: readonly Drizzle.Relations[],
  orm: typeof Drizzle,
): { foreignKeys: Map<Declared, ForeignKey[]>; notes: string[] } {
  const byObject = new Map<unknown, Declared>(tables.map((table) => [table.object, table]));
  const links: Link[] = tables.flatMap((from) =>
    from.constraints.flatMap((constraint) => {
      const { columns, foreignTable, foreignColumns } = constraint.reference();
      const to = byObject.get(foreignTable);
      return to
        ? { from, to, columns: propertiesOf(from, columns), targetColumns: propertiesOf(to, foreignColumns) }
        : [];
    }),
  );
  const relations = declarations.flatMap(({ table, config }) =>
    Object.entries(config(orm.createTableRelationsHelpers(table))).flatMap(([name, relation]) => {
      const [from, to] = [byObject.get(table), byObject.get(relation.referencedTable)];
      const isOne = orm.is(relation, orm.One);
      return from && to
        ? {
            name,
            from,
            to,
            isOne,
            pairedBy: relation.relationName,
            keys: isOne ? relation.config : undefined,
          }
        : [];
    }),
  );
  for (const { name, from, to, keys, pairedBy } of relations) {
    if (!keys) continue;
    const ends = {
      from,
      to,
      columns: propertiesOf(from, keys.fields),
      targetColumns: propertiesOf(to, keys.references),
    };
    const isReverse = startsAtTarget(ends, links);
    const wanted = isReverse ? reversed(ends) : ends;
    const link = findLink(wanted, links) ?? links[links.push({ ...wanted }) - 1]!;
    Object.assign(link, isReverse ? { reverse: name, isReverseOne: true } : { own: name, pairedBy });
  }
  const notes: string[] = [];
  for (const { name, from, to, isOne, pairedBy } of relations.filter(({ keys }) => !keys)) {
    const between = links.filter(
      (link) => link.from === to && link.to === from && link.reverse === undefined,
    );
    const paired = between.filter((link) => link.own !== undefined && link.pairedBy === pairedBy);
    const [link, ...others] = paired.length > 0 ? paired : between;
    if (link && others.length === 0) Object.assign(link, { reverse: name, isReverseOne: isOne });
    else
      notes.push(
        `The relation ${literal(`${from.reference}.${name}`)} is left out, since the schema does not say which columns it goes by.`,
      );
  }
  const grouped = Array.from(
    groupBy(links, ({ from }) => from),
    ([from, group]) => [from, group.map(foreignKeyOf)] as const,
  );
  return { foreignKeys: new Map(grouped), notes };
}

function findLink({ from, to, columns, targetColumns }: Ends, links: readonly Link[]): Link | undefined {
  return links.find(
    (link) =>
      link.from === from &&
      link.to === to &&
      haveSameNames(link.columns, columns) &&
      haveSameNames(link.targetColumns, targetColumns),
  );
}

/** Drizzle also accepts `one(profiles, { fields: [users.id], references: [profiles.userId] })`, on the side without the key. */
function startsAtTarget(ends: Ends, links: readonly Link[]): boolean {
  if (findLink(ends, links)) return false;
  if (findLink(reversed(ends), links)) return true;
  return (
    haveSameNames(ends.columns, ends.from.primaryKey) &&
    !haveSameNames(ends.targetColumns, ends.to.primaryKey)
  );
}

function foreignKeyOf({ to, columns, targetColumns, own, reverse, isReverseOne }: Link): ForeignKey {
  return { columns, target: to.reference, targetColumns, relationNames: { own, reverse, isReverseOne } };
}
