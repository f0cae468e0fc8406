import { any, array, custom, nested, optional } from "./combinators.js";
import { enumeration } from "./enum.js";
import { json } from "./json.js";
import { object } from "./object.js";
import * as scalars from "./scalars.js";

/** The types that attributes and arguments are declared with. */
export const t = Object.freeze({
  ...scalars,
  json,
  optional,
  array,
  enum: enumeration,
  any,
  object,
  nested,
  custom,
});
