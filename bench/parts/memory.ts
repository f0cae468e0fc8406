import { GCProfiler } from "node:v8";
import { serigraph } from "../contenders/serigraph.js";
import { median, warmUp } from "../harness/measure.js";
import { type Result, SERIGRAPH, type Settings } from "../harness/results.js";
import { hotResponse } from "../harness/verify.js";
import { createStore, type Store } from "../workloads/store.js";
import { type Format, FORMATS, TENFOLD, W1 } from "../workloads/workloads.js";
import { growth } from "./growth.js";

function mebibytesInUse(): number {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

/**
 * All that one request allocates, on the heap and in buffers, which bounds its peak. The gateway has its plan
 * already, from requests that found no posts, but no output buffer large enough to use again.
 */
async function allocatedByRequest(format: Format, store: Store, attempts = 5): Promise<number> {
  const filling: Store = { ...store, posts: () => Promise.resolve([]) };
  const run = serigraph(format, W1, filling);
  await hotResponse(SERIGRAPH, run);
  filling.posts = store.posts;
  gc!();

  const collections = new GCProfiler();
  collections.start();
  const before = mebibytesInUse();
  await run();
  const after = mebibytesInUse();
  if (collections.stop().statistics.length === 0) return after - before;
  // Large buffers sometimes start a collection, however much room the heap has.
  if (attempts > 1) return allocatedByRequest(format, store, attempts - 1);
  throw new Error("A collection during the request hid what it allocated.");
}

export async function* results({ isQuick, wants }: Settings): AsyncGenerator<Result> {
  const small = createStore();
  const large = createStore(TENFOLD);
  for (const format of FORMATS.filter((each) => wants(each))) {
    await warmUp(serigraph(format, W1, small), 300);
    const once = [];
    const tenfold = [];
    for (let round = 0; round < (isQuick ? 3 : 7); round++) {
      once.push(await allocatedByRequest(format, small));
      tenfold.push(await allocatedByRequest(format, large));
    }
    yield growth(format, "MiB", median(once), median(tenfold));
  }
}
