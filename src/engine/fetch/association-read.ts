import type { Association, Model } from "../../model/model.js";
import { ALWAYS, type Condition, NEVER } from "../../sources/contract/condition.js";
import type { Join } from "../../sources/contract/source.js";
import { ALL_RECORDS, type Criteria, STORED_RECORDS, WHOLE_RECORDS } from "../arguments/criteria.js";
import { rowRule } from "../authorize/row-rules.js";
import type { Execution } from "../request/execution.js";
import type { ModelRelation } from "../request/relation.js";
import type { KeyLookup } from "./model-loaders.js";
import type { ModelQuery } from "./model-query.js";
import type { RelatedLoader } from "./related-loader.js";

/** One use of an association. A response sees the records that its caller may, and a relation has its own rule. */
export class AssociationRead {
  readonly execution: Execution;

  constructor(
    readonly loader: RelatedLoader,
    readonly association: Association,
    readonly relation?: ModelRelation,
  ) {
    this.execution = loader.execution;
  }

  /** Names its calls in traces. */
  get name(): string {
    return `${this.association.owner.name}.${this.association.name}`;
  }

  /** Which records of a target it gives. */
  ruleFor(target: Model): Condition {
    const { execution, association, relation } = this;
    if (!relation) return rowRule(execution, target, association);
    return target === relation.target ? relation.where : NEVER;
  }

  query(model: Model, criteria: Criteria): ModelQuery {
    return { model, target: this.name, rule: this.ruleFor(model), criteria, loader: this.loader };
  }

  /** `ownJoin` stands for the association if that has settings of its own, and so shares no batch with others. */
  lookup(join: Join, ownJoin = join): KeyLookup {
    const { rows, batching, order } = this.association.options;
    const hasOwnSettings = (rows ?? batching ?? order ?? join.through) !== undefined;
    return { join, batching, owner: this.relation ?? (hasOwnSettings ? ownJoin : undefined) };
  }

  /** The criteria for reading records to which `criteria` are then applied in memory. */
  unfiltered({ whole, where, order }: Criteria): Criteria {
    if (this.relation) return STORED_RECORDS;
    return whole === true || where !== ALWAYS || order.length > 0 ? WHOLE_RECORDS : ALL_RECORDS;
  }
}
