import type { ColumnFacts } from "../../sources/sql/query/table-facts.js";
import type { TableSource } from "../../sources/sql/source/table-source.js";
import { kindOfType } from "../../types/type.js";
import { groupBy } from "../../util/lists.js";
import { literal } from "../project/code.js";
import { suggestTimeFormat } from "./check-times.js";
import type { DoctorDialect, Obstacle } from "./dialects/dialect.js";
import type { Examined } from "./examined.js";
import { type Finding, subjectOf } from "./finding.js";
import { type IndexNeed, isTime, needOf, serviceBy, serviceOf, unindexable } from "./index-needs.js";
import type { IndexUse } from "./uses.js";

/** An index to create, and all that it would serve. */
interface Planned {
  readonly need: IndexNeed;
  readonly subjects: string[];
  level: Finding["level"];
}

export async function checkIndexes(examined: Examined): Promise<Finding[]> {
  const { declared, table, dialect } = examined;
  const obstacles = new Map<string, Obstacle | undefined>();
  const obstacleTo = async (column: ColumnFacts): Promise<Obstacle | undefined> => {
    if (!obstacles.has(column.name)) obstacles.set(column.name, await dialect.obstacle?.(table, column));
    return obstacles.get(column.name);
  };
  const lacking: IndexNeed[] = [];
  const timeUses: IndexUse[] = [];
  const hopeless: { use: IndexUse; message: string }[] = [];

  for (const need of declared.indexes.flatMap((use) => needOf(use) ?? [])) {
    const { use, columns } = need;
    const converted = unindexable(use);
    const lacksFormat = converted && isTime(converted);
    if (lacksFormat) timeUses.push(use);
    if ((!converted || lacksFormat) && serviceOf(need, table.facts) === "fully") continue;
    let message: string | undefined;
    for (const { facts } of columns) {
      const obstacle = await obstacleTo(facts);
      if (obstacle?.statements.length === 0)
        message ??= `No index can have ${literal(facts.name)}: ${obstacle.reason}.`;
    }
    const facts = converted && use.source.table.columnFacts(converted.name)!;
    if (facts && !lacksFormat && !obstacles.get(facts.name))
      message ??= `No index serves the column ${literal(facts.name)} as ${converted.type!.definition.name}.`;
    if (message) hopeless.push({ use, message });
    else lacking.push(need);
  }

  const findings: Finding[] = [];
  for (const [source, uses] of groupBy(timeUses, (use): TableSource => use.source))
    findings.push(
      await suggestTimeFormat(
        examined,
        source,
        uses.map(({ subject }) => subject),
      ),
    );
  for (const { need, subjects, level } of plan(lacking, examined)) {
    const blocking = need.columns.flatMap(({ facts }) => obstacles.get(facts.name) ?? []);
    const problem =
      level === "index" ? "There is no usable index" : "An index may serve in part, and this one would fully";
    findings.push({
      level,
      subject: subjectOf(subjects),
      message: [
        `${problem}${blocking[0] ? `, and ${blocking[0].reason} for one` : ""}.`,
        ...(blocking[0]?.warning ? [blocking[0].warning] : []),
      ].join(" "),
      statements: [
        ...blocking.flatMap(({ statements }) => statements),
        await dialect.createIndex(table, need.columns),
      ],
    });
  }
  for (const [message, each] of groupBy(hopeless, (problem) => problem.message)) {
    const subject = subjectOf(each.map(({ use }) => use.subject));
    findings.push({
      level: "optional",
      subject,
      message,
      fix: "Remove what clients do not need.",
      statements: [],
    });
  }
  return [...findings, ...(await checkSearches(examined))];
}

/** The widest come first, since each also serves the uses that need only its first columns. */
function plan(needs: readonly IndexNeed[], { table }: Examined): Planned[] {
  const planned: Planned[] = [];
  for (const need of needs.toSorted((left, right) => right.columns.length - left.columns.length)) {
    const serves = ({ need: { columns } }: Planned): boolean => {
      const named = columns.map(({ facts, descending }) => ({ name: facts.name, descending }));
      return serviceBy({ columns: named, isPartial: false }, need) === "fully";
    };
    const index =
      planned.find(serves) ?? planned[planned.push({ need, subjects: [], level: "optional" }) - 1]!;
    index.subjects.push(need.use.subject);
    if (serviceOf(need, table.facts) !== "partly") index.level = "index";
  }
  return planned;
}

/** Every text or array filter offers these operators, and few clients use them on every column. */
async function checkSearches({ declared, table, dialect }: Examined): Promise<Finding[]> {
  const searchesFor = ({ isFilter, match }: IndexUse): DoctorDialect["arraySearches"] => {
    const kind = isFilter && kindOfType(match[0]!.type!);
    return kind === "string" ? dialect.textSearches : kind === "array" ? dialect.arraySearches : undefined;
  };
  const findings: Finding[] = [];
  for (const uses of groupBy(declared.indexes.filter(searchesFor), ({ source, match }) =>
    source.table.columnName(match[0]!.name),
  ).values()) {
    const column = uses[0]!.source.table.columnFacts(uses[0]!.match[0]!.name);
    const subject = subjectOf(uses.map((use) => use.subject));
    for (const { operators, statements } of column ? await searchesFor(uses[0]!)!(table, column) : [])
      findings.push({
        level: "optional",
        subject,
        message: `This index would serve ${operators}.`,
        statements,
      });
  }
  return findings;
}
