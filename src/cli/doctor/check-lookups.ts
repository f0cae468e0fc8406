import { literal } from "../project/code.js";
import type { Examined } from "./examined.js";
import type { Finding } from "./finding.js";

/** Whether `findBy` and `param` identify one record. Under a row rule, that depends on the caller. */
export async function checkLookups({ declared, table }: Examined): Promise<Finding[]> {
  const findings = new Map<string, Finding>();
  for (const { subject, source, match, isLookup, hasRule } of declared.indexes) {
    if (!isLookup || hasRule) continue;
    const names = match.flatMap(({ name }) => source.table.columnFacts(name)?.name ?? []);
    const isUnique = table.facts.uniqueKeys.some((key) => key.every((name) => names.includes(name)));
    if (isUnique || names.length < match.length || !(await table.hasDuplicates(names))) continue;
    findings.set(subject, {
      level: "mismatch",
      subject,
      message: `Several rows have the same ${names.map(literal).join(" and ")}, and a request finds only one of them.`,
      fix: "Make the values differ, and add a unique index.",
      statements: [],
    });
  }
  return [...findings.values()];
}
