import { untyped } from "../../model/typed-record.js";
import type { Measure } from "../../sources/contract/aggregate.js";
import { allOf, ALWAYS } from "../../sources/contract/condition.js";
import type { Rows } from "../../sources/contract/source.js";
import { STORED_RECORDS } from "../arguments/criteria.js";
import type { Execution } from "../request/execution.js";
import { keysOf } from "../request/loader.js";
import { mapOutcomes, type Outcome } from "../request/outcome.js";
import type { ModelRelation } from "../request/relation.js";
import { applyInMemory } from "./apply-in-memory.js";
import { AssociationRead } from "./association-read.js";
import { findAssociated } from "./find-associated.js";
import { loadMeasure } from "./measures.js";
import { loadByKey } from "./model-loaders.js";
import { isOneRead } from "./pushdown.js";
import type { RelatedLoader } from "./related-loader.js";

export function relatedLoader(execution: Execution): RelatedLoader {
  return new RelationLoader(execution);
}

class RelationLoader implements RelatedLoader {
  constructor(readonly execution: Execution) {}

  async records(relation: ModelRelation, parents: Rows, where = ALWAYS): Promise<Outcome<Rows>[]> {
    const { association, target, join, name } = relation;
    const order = association?.order.length ? relation.order : [];
    if (!isOneRead(join)) {
      const read = new AssociationRead(this, association!, relation);
      const typed = await findAssociated(read, parents, STORED_RECORDS);
      const lists = association!.isUnion ? mapOutcomes(typed, (records) => records.map(untyped)) : typed;
      return applyInMemory(this, target, lists, { ...STORED_RECORDS, where, order });
    }
    // A condition has no signature, so reads that have one share no batch.
    const owner = where === ALWAYS ? relation : { ...relation };
    const rule = allOf([relation.where, where]);
    const query = { model: target, target: name, rule, criteria: { ...STORED_RECORDS, order }, loader: this };
    const lookup = { join, owner, batching: association?.options.batching };
    return loadByKey(this.execution, query, lookup, keysOf(relation.parentKey, parents));
  }

  measure(relation: ModelRelation, measure: Measure, parents: Rows): Promise<Outcome[]> {
    return loadMeasure(this, relation, measure, parents);
  }
}
