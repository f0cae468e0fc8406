import { graphqlPeers } from "../contenders/graphql.js";
import { jsonApiPeers } from "../contenders/json-api.js";
import { plainPeers } from "../contenders/plain.js";
import { serigraph } from "../contenders/serigraph.js";
import type { Contenders } from "../contenders/contender.js";
import { SERIGRAPH } from "../harness/results.js";
import { checkSameDocument, hotResponse } from "../harness/verify.js";
import { createStore } from "../workloads/store.js";
import type { Format, Scenario } from "../workloads/workloads.js";

const PEERS = { graphql: graphqlPeers, plain: plainPeers, jsonapi: jsonApiPeers };

/** Serigraph and its peers, once they have given the same document in the same number of calls to the store. */
export async function verifiedContenders(
  format: Format,
  scenario: Scenario,
  isInvited: (peer: string) => boolean = () => true,
): Promise<Contenders> {
  // The peers attach associations to their records, which Serigraph must not find there.
  const ours = createStore(scenario);
  const theirs = createStore(scenario);
  const peers = Object.entries(PEERS[format](scenario, theirs)).filter(([name]) => isInvited(name));
  const contenders: Contenders = {
    [SERIGRAPH]: serigraph(format, scenario, ours),
    ...Object.fromEntries(peers),
  };

  const responses = new Map<string, Uint8Array>();
  for (const [name, run] of Object.entries(contenders)) {
    const { counter } = name === SERIGRAPH ? ours : theirs;
    // A later response is the one checked, so that a cached result would show as too few calls.
    await (name === SERIGRAPH ? hotResponse(name, run) : run());
    counter.calls = 0;
    responses.set(name, await run());
    if (counter.calls !== scenario.calls) {
      throw new Error(
        `${name} calls the store ${counter.calls} times, where ${scenario.name} needs ${scenario.calls}.`,
      );
    }
  }
  checkSameDocument(responses);
  return contenders;
}
