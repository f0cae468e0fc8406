import type { Progress } from "../progress.js";
import { CommandError } from "../terminal.js";
import type { Client, Failure, Reply } from "./client.js";
import { compareReplies, type Rules } from "./compare/compare-replies.js";
import { Differences, shorten } from "./compare/differences.js";
import type { GatewayRoutes } from "./gateway-routes.js";
import { Redactor } from "./redact.js";
import { isWrite, pathOf, type ReplayRequest } from "./request.js";
import { increment, type Results, type RouteName } from "./results.js";
import { guessRoute } from "./routes.js";

const MAX_FAILURES_IN_A_ROW = 10;
const MAX_TARGET_LENGTH = 70;

/** What a proxy answers when the server behind it is down. */
const UNAVAILABLE = [502, 503, 504];

const SIDES = ["old", "new"] as const;

export interface ReplayOptions {
  readonly clients: readonly [old: Client, current: Client];
  /** Known if the config is loaded. */
  readonly routes?: GatewayRoutes | undefined;
  readonly rules: Rules;
  readonly concurrency: number;
  readonly progress?: Progress | undefined;
}

interface Exchange {
  readonly request: ReplayRequest;
  readonly outcomes: readonly (Reply | Failure)[];
}

/** Sends each request to both servers, and adds what it finds to `results`. It throws if it cannot go on. */
export class Replay {
  #failuresInARow = 0;

  constructor(
    private readonly options: ReplayOptions,
    private readonly results: Results,
  ) {}

  /** Results are taken in the order of the input, so that every run gives the same report. */
  async run(requests: AsyncIterable<ReplayRequest>): Promise<void> {
    const { routes, concurrency } = this.options;
    const running: Promise<Exchange>[] = [];
    try {
      for await (const request of requests) {
        // The fallback would give the old server a write twice, and may be neither of the two servers.
        if (await routes?.leavesToFallback(request)) {
          increment(this.results.leftToFallback, `${request.method} ${this.#guessRoute(request)}`);
          continue;
        }
        running.push(this.#send(request));
        if (running.length >= concurrency) this.#record(await running.shift()!);
      }
      while (running.length > 0) this.#record(await running.shift()!);
    } finally {
      await Promise.allSettled(running);
    }
  }

  async #send(request: ReplayRequest): Promise<Exchange> {
    const [old, current] = this.options.clients;
    if (!isWrite(request))
      return { request, outcomes: await Promise.all([old.send(request), current.send(request)]) };
    const first = await old.send(request);
    if (!isFailure(first) || !first.isUnreachable) this.results.writes++;
    return { request, outcomes: isFailure(first) ? [first] : [first, await current.send(request)] };
  }

  #record({ request, outcomes }: Exchange): void {
    const { clients, rules, progress } = this.options;
    const found = new Differences(() => this.#redactorFor(request, outcomes));
    for (const [side, outcome] of outcomes.entries()) {
      if (!isFailure(outcome)) continue;
      const reason = found.redact(outcome.reason.trim());
      if (outcome.isUnreachable)
        throw new CommandError(
          `The ${SIDES[side]} server at ${clients[side]!.origin} cannot be reached: ${reason}`,
        );
      found.add(`no response from the ${SIDES[side]} server`, reason);
    }
    const [old, current] = outcomes.filter((outcome): outcome is Reply => !isFailure(outcome));
    if (old && current) {
      if (old.status === current.status && UNAVAILABLE.includes(old.status))
        found.add("no response from either server", `both answered ${old.status}`);
      else compareReplies(request, old, current, rules, found);
      if (found.examples.size === 0) increment(this.results.statuses, String(old.status));
    }

    const shown = (): string =>
      `${shorten(found.redact(request.target), MAX_TARGET_LENGTH)} (${request.place})`;
    const fields = Array.from(
      found.examples,
      ([field, example]) => [field, { count: 1, example, request: shown() }] as const,
    );
    this.results.add(this.#routeOf(request), new Map(fields));
    if (request.lacksQuery) this.results.withoutQuery++;
    progress?.(`Compared ${this.results.compared}, of which ${this.results.different} differ`);

    this.#failuresInARow = current ? 0 : this.#failuresInARow + 1;
    if (!current && isWrite(request))
      throw new CommandError(
        `Stopped at ${request.place}: a write got no response, so the databases may no longer be alike.`,
      );
    if (this.#failuresInARow >= MAX_FAILURES_IN_A_ROW)
      throw new CommandError(
        `Stopped at ${request.place}: ${MAX_FAILURES_IN_A_ROW} requests in a row got no response.`,
      );
  }

  #routeOf(request: ReplayRequest): RouteName {
    const declared = this.options.routes?.routeOf(request);
    const route = declared ?? this.#guessRoute(request);
    return { method: request.method, route, isGuessed: declared === undefined };
  }

  #guessRoute(request: ReplayRequest): string {
    return guessRoute(this.#redactorFor(request, []).redact(pathOf(request.target)));
  }

  #redactorFor(request: ReplayRequest, outcomes: Exchange["outcomes"]): Redactor {
    return new Redactor(request, [
      ...this.options.clients.map(({ authorization = "" }) => ["authorization", authorization] as const),
      ...outcomes.flatMap((outcome) =>
        isFailure(outcome) ? [] : [["set-cookie", outcome.headers.get("set-cookie") ?? ""] as const],
      ),
    ]);
  }
}

function isFailure(outcome: Reply | Failure): outcome is Failure {
  return "reason" in outcome;
}
