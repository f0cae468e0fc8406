/** Allowed versions that cannot work at all, and the lowest that can. docs/versions.md says why. */
const LOWEST_WORKING: Readonly<Record<string, string>> = { "pg@8.0.0": "pg@8.0.3" };

/** The lowest version of each `||` alternative, as `name@version`: the first of each range, and the later ones. */
export function floorsOf(ranges: Readonly<Record<string, string>>): { first: string[]; later: string[] } {
  const floors = Object.entries(ranges).map(([name, range]) =>
    range.split("||").map((alternative) => {
      const version = /^(?:\^|~|>=)?(\d+\.\d+\.\d+)$/.exec(alternative.trim())?.[1];
      if (!version) throw new Error(`Cannot tell the lowest version of ${name} in "${range}".`);
      return LOWEST_WORKING[`${name}@${version}`] ?? `${name}@${version}`;
    }),
  );
  if (floors.some((each) => each.length > 2))
    throw new Error("A range with three alternatives needs one more run in .ci/newest-node.");
  return { first: floors.map((each) => each[0]!), later: floors.flatMap((each) => each.slice(1)) };
}
