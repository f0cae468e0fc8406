import { SerigraphError } from "../../errors/errors.js";
import type { Model } from "../../model/model.js";
import { ignore, isPromiseLike } from "../../util/promises.js";

/** A promise is truthy, so an async condition would let everyone in. */
export function ruleResult(answer: unknown, option: string, of: { owner?: Model; name: string }): boolean {
  if (!isPromiseLike(answer)) return Boolean(answer);
  answer.then(undefined, ignore);
  const name = of.owner ? `${of.owner.name}.${of.name}` : of.name;
  throw new SerigraphError(`${name}: \`${option}\` cannot be async. Load what it needs in \`scope\`.`);
}
