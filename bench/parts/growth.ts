import type { Result } from "../harness/results.js";
import { type Format, FORMAT_TITLES } from "../workloads/workloads.js";

/** Ten times the records may cost twelve times as much. */
export function growth(format: Format, unit: Result["unit"], once: number, tenfold: number): Result {
  return {
    keys: [format],
    title: FORMAT_TITLES[format],
    unit,
    figures: { W1: once, "Ten times W1": tenfold },
    score: tenfold / once,
    required: 12,
  };
}
