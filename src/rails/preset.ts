import type { ErrorDetails } from "../declare/rest-options.js";
import { Problems } from "../errors/problems.js";
import type { Context } from "../sources/contract/context.js";
import { isZoneName } from "../types/time-zone.js";
import { formatError } from "./errors.js";
import { ianaName } from "./time-zones.js";

export interface RailsOptions {
  /** Your application's `config.time_zone`: a Rails name such as `"Sydney"`, or an IANA one. Defaults to UTC. */
  readonly timeZone?: string | undefined;
}

// A user's declaration file inlines a private alias, but would have to import an interface.
type RailsPreset = {
  readonly timeZone: string;
  readonly decimals: "trimmed";
  readonly transformJson: true;
  readonly typeAttribute: true;
  readonly pathTransform: "underscore";
  readonly put: true;
  readonly lenientInput: true;
  readonly paging: { readonly style: "page"; readonly size: number };
  readonly formatError: (
    error: ErrorDetails,
    context: Context,
  ) => {
    readonly status?: number;
    readonly body?: unknown;
    readonly headers?: Readonly<Record<string, string>>;
  };
};

/**
 * Returns the options with which a gateway reads requests and responds as a Rails application does. They are
 * ordinary options, so one that you write after them overrides theirs.
 *
 * @example
 * const gateway = createGateway({ ...rails({ timeZone: "Sydney" }), resources: [Post] });
 * const response = await gateway.fetch(new Request("http://localhost/posts/99"));
 * console.log(await response.json());
 * // => { "status": 404, "error": "Not Found" }
 */
export function rails(options: RailsOptions = {}): RailsPreset {
  const { timeZone: given = "UTC" } = options;
  const timeZone = ianaName(given);
  const problems = new Problems();
  const place = { serializer: "rails" };
  problems.checkOptions(place, options, ["timeZone"]);
  if (!isZoneName(timeZone)) {
    const fix = 'Use a name of Rails such as "Sydney", or of IANA such as "Australia/Sydney".';
    problems.add(place, `${JSON.stringify(given)} is not a time zone.`, fix);
  }
  problems.throwIfAny();
  return {
    timeZone,
    decimals: "trimmed",
    transformJson: true,
    typeAttribute: true,
    pathTransform: "underscore",
    put: true,
    lenientInput: true,
    // Kaminari's default.
    paging: { style: "page", size: 25 },
    formatError,
  };
}
