import { kindOf } from "../../errors/describe.js";
import { SerigraphError } from "../../errors/errors.js";
import type { Association, ByIds } from "../../model/model.js";
import type { Column, Rows } from "../../sources/contract/source.js";
import { isList } from "../../util/objects.js";
import type { Criteria } from "../arguments/criteria.js";
import { mapFlattened, mapOutcomes, type Outcome, valueOf } from "../request/outcome.js";
import type { AssociationRead } from "./association-read.js";
import { loadByKey } from "./model-loaders.js";

/** The records whose keys each parent lists, in the order of its list. A key without a visible record is left out. */
export async function listedRecords(
  read: AssociationRead,
  { key: [column], join }: ByIds,
  parents: Rows,
  criteria: Criteria,
): Promise<Outcome<Rows>[]> {
  const query = read.query(read.association.targets[0]!, read.unfiltered(criteria));
  const keyLists = mapOutcomes(parents, (parent) => listedKeys(read.association, column!, parent));
  const found = await mapFlattened(keyLists, (keys) =>
    loadByKey(read.execution, query, read.lookup(join), keys),
  );
  return mapOutcomes(found, (byKey) => byKey.flatMap(valueOf));
}

export function listedKeys({ owner, name }: Association, column: Column, record: object): readonly unknown[] {
  const keys = column.read(record) ?? [];
  if (isList(keys)) return keys.filter((key) => key !== null && key !== undefined);
  throw new SerigraphError(
    `${owner.name}.${name}: "${column.name}" must hold an array, but holds ${kindOf(keys)}.`,
  );
}
