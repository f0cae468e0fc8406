import type { Rows } from "../../sources/contract/source.js";
import { andThen, type Awaitable } from "../../util/promises.js";
import type { Criteria } from "../arguments/criteria.js";
import type { Outcome } from "../request/outcome.js";
import { applyInMemory } from "./apply-in-memory.js";
import type { AssociationRead } from "./association-read.js";
import { ForeignKeyAssociation } from "./foreign-key-association.js";
import { listedRecords } from "./id-list-association.js";
import { suppliedRecords } from "./supplied.js";
import { treeRecords } from "./tree-association.js";

/** Each parent's records, however the association finds them. It knows nothing of the association's own cache. */
export function findAssociated(
  read: AssociationRead,
  parents: Rows,
  criteria: Criteria,
): Awaitable<Outcome<Rows>[]> {
  const { finder, targets } = read.association;
  if (finder.by === "foreignKey") return new ForeignKeyAssociation(read, finder).records(parents, criteria);
  let lists: Awaitable<Outcome<Rows>[]>;
  if (finder.by === "ids") lists = listedRecords(read, finder, parents, criteria);
  else if (finder.by === "tree") lists = treeRecords(read, finder, parents);
  else lists = suppliedRecords(read, finder, parents);
  return andThen(lists, (found) =>
    applyInMemory(read.loader, read.relation?.target ?? targets[0]!, found, criteria),
  );
}
