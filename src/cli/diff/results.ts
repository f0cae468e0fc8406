import { foldSlugs } from "./routes.js";

/** One field's differences on one route. */
export interface FieldResult {
  /** In how many requests it differs. */
  count: number;
  readonly example: string;
  /** The request that the example is from, and where it was read. */
  readonly request: string;
}

export interface RouteResult {
  readonly method: string;
  readonly route: string;
  /** The route is a guess from the path. */
  readonly isGuessed: boolean;
  compared: number;
  different: number;
  readonly fields: Map<string, FieldResult>;
}

export type RouteName = Pick<RouteResult, "method" | "route" | "isGuessed">;

/** What a replay has found so far. It holds only text that has been redacted. */
export class Results {
  compared = 0;
  different = 0;
  /** How many requests were not sent, for each reason. */
  readonly skipped = new Map<string, number>();
  /** How many requests of each route the gateway leaves to its fallback. */
  readonly leftToFallback = new Map<string, number>();
  /** The statuses of the responses that were the same. */
  readonly statuses = new Map<string, number>();
  writes = 0;
  withoutQuery = 0;
  readonly #routes = new Map<string, RouteResult>();

  add(name: RouteName, fields: ReadonlyMap<string, FieldResult>): void {
    const different = fields.size > 0 ? 1 : 0;
    this.compared++;
    this.different += different;
    merge(this.#routes, { ...name, compared: 1, different, fields: new Map(fields) });
  }

  /** The routes with differences, those with the most first. */
  differingRoutes(): RouteResult[] {
    const all = [...this.#routes.values()];
    const folded = foldSlugs(all.filter(({ isGuessed }) => isGuessed).map(({ route }) => route));
    const routes = new Map<string, RouteResult>();
    for (const each of all)
      merge(routes, { ...each, route: (each.isGuessed && folded.get(each.route)) || each.route });
    return [...routes.values()]
      .filter(({ different }) => different > 0)
      .sort((one, other) => other.different - one.different);
  }
}

export function increment(counts: Map<string, number>, key: string, amount = 1): void {
  counts.set(key, (counts.get(key) ?? 0) + amount);
}

function merge(routes: Map<string, RouteResult>, added: RouteResult): void {
  const key = `${added.method} ${added.route}`;
  const result = routes.get(key) ?? {
    ...added,
    compared: 0,
    different: 0,
    fields: new Map<string, FieldResult>(),
  };
  routes.set(key, result);
  result.compared += added.compared;
  result.different += added.different;
  for (const [field, found] of added.fields) {
    const earlier = result.fields.get(field);
    if (earlier) earlier.count += found.count;
    else result.fields.set(field, { ...found });
  }
}
