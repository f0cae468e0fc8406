import { mapValues } from "./objects.js";

type Work = () => Promise<unknown>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

/** Samples each contender once a round, in a new order each time, so that a slow spell falls on all alike. */
export async function interleave<Subject>(
  subjects: Readonly<Record<string, Subject>>,
  rounds: number,
  sample: (subject: Subject) => Promise<number>,
): Promise<Record<string, number>> {
  const samples = mapValues(subjects, (): number[] => []);
  for (let round = 0; round < rounds; round++) {
    const waiting = Object.keys(subjects);
    while (waiting.length > 0) {
      const name = waiting.splice(Math.floor(Math.random() * waiting.length), 1)[0]!;
      samples[name]!.push(await sample(subjects[name]!));
    }
  }
  return steadyMedians(samples);
}

/**
 * A shared machine can halve its speed for seconds on end, and plain medians may then come from different
 * spells. So each sample is first scaled by how its whole round compares with the typical round.
 */
function steadyMedians(samples: Readonly<Record<string, number[]>>): Record<string, number> {
  const series = Object.values(samples);
  const paces = series[0]!.map((_, round) => geometricMean(series.map((each) => each[round]!)));
  const typical = median(paces);
  return mapValues(samples, (each) =>
    median(each.map((sample, round) => (sample * typical) / paces[round]!)),
  );
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

/** The CPU time of all threads, so that collecting garbage counts, in milliseconds. */
function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export async function timePerCall(run: Work, calls: number): Promise<number> {
  const start = cpuTime();
  for (let call = 0; call < calls; call++) await run();
  return (cpuTime() - start) / calls;
}

const SAMPLE_MILLISECONDS = 40;

/** Gives the compiler time to optimize a contender, and returns how many of its calls fill one sample. */
export async function warmUp(run: Work, milliseconds: number): Promise<number> {
  let calls = 1;
  for (const end = cpuTime() + milliseconds; cpuTime() < end;) {
    calls = Math.min(calls * 4, Math.ceil(SAMPLE_MILLISECONDS / (await timePerCall(run, calls))));
  }
  return calls;
}

/** After the large schema, V8 needs about this long to optimize a short request again. */
const WARM_UP_MILLISECONDS = 700;

/** The median CPU time of one call to each contender, in milliseconds. */
export async function measure(
  contenders: Readonly<Record<string, Work>>,
  isQuick: boolean,
  rounds = 45,
): Promise<Record<string, number>> {
  const warm: Record<string, { run: Work; calls: number }> = {};
  for (const [name, run] of Object.entries(contenders)) {
    warm[name] = { run, calls: await warmUp(run, WARM_UP_MILLISECONDS) };
  }
  return interleave(warm, isQuick ? 3 : rounds, ({ run, calls }) => timePerCall(run, calls));
}
