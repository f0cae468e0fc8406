import { FORMATS, VARIANTS, WORKLOADS } from "../workloads/workloads.js";

export interface Part {
  readonly title: string;
  readonly scoreHeading: string;
  /** The words that narrow it: one list for each of its dimensions. */
  readonly dimensions: readonly (readonly string[])[];
  /** The allocator makes no difference to it, or the same to both sides, so it runs once. */
  readonly ignoresAllocator?: boolean;
  readonly nodeFlags?: readonly string[];
  /** The environment variables that it cannot run without. */
  readonly needs?: readonly string[];
  /** A program that prints its own tables, in place of a module in parts/. It runs only when it is named. */
  readonly program?: string;
}

export const CHINOOK_VARIABLES = ["SERIGRAPH_TEST_POSTGRES", "SERIGRAPH_TEST_SHARED"];

/** Tells the reader which of these environment variables to set, if any is missing. */
export function adviceOn(variables: readonly string[]): string | undefined {
  const unset = variables.filter((variable) => !process.env[variable]);
  return unset.length > 0 ? `set ${unset.join(" and ")}, as bench/README.md describes.` : undefined;
}

/** Each is the module of the same name in parts/. */
export const PARTS: Record<string, Part> = {
  formats: {
    title: "In process: CPU time for one response",
    scoreHeading: "Times faster",
    dimensions: [FORMATS, Object.keys(WORKLOADS)],
  },
  http: { title: "GraphQL over HTTP", scoreHeading: "Times faster", dimensions: [["W1", "W3"]] },
  chinook: {
    title: "GraphQL over HTTP, from Chinook in PostgreSQL",
    scoreHeading: "Times faster",
    dimensions: [["row", "page", "catalogue"]],
    needs: CHINOOK_VARIABLES,
  },
  floor: {
    title: "In process, from Chinook in PostgreSQL: CPU time against the same statements through pg",
    scoreHeading: "Times the floor's CPU",
    dimensions: [["row", "page", "catalogue"]],
    needs: CHINOOK_VARIABLES,
  },
  tracker: {
    title: "GraphQL over HTTP, from the tracker example in PostgreSQL, with rules",
    scoreHeading: "Times faster",
    dimensions: [["list", "comments"]],
    needs: ["SERIGRAPH_TEST_POSTGRES"],
  },
  variants: {
    title: "Variants of W1: CPU time for one response",
    scoreHeading: "Times faster",
    dimensions: [FORMATS, Object.keys(VARIANTS)],
  },
  interpreter: {
    title: "In process: the interpreter against generated code",
    scoreHeading: "Times as long",
    dimensions: [FORMATS, Object.keys(WORKLOADS)],
    ignoresAllocator: true,
  },
  scale: { title: "Ten times W1: CPU time", scoreHeading: "Growth", dimensions: [FORMATS] },
  memory: {
    title: "Ten times W1: memory allocated",
    scoreHeading: "Growth",
    dimensions: [FORMATS],
    ignoresAllocator: true,
    // The young generation is made large enough for a request to finish without a collection.
    nodeFlags: [
      "--expose-gc",
      "--min-semi-space-size=256",
      "--max-semi-space-size=256",
      "--no-concurrent-array-buffer-sweeping",
    ],
  },
  startup: {
    title: "200 serializers with 5 associations each",
    scoreHeading: "Seconds",
    dimensions: [["types", "start"]],
    ignoresAllocator: true,
  },
  large: {
    title: "A large database",
    scoreHeading: "",
    dimensions: [["postgres", "mysql", "sqlite"]],
    program: "shared/bench/large/run.js",
  },
  release: {
    title: "The working tree against an earlier commit",
    scoreHeading: "Times as long",
    dimensions: [FORMATS, [...Object.keys(WORKLOADS), "hello", "page"]],
  },
};

/** By default glibc hands a large freed buffer back to the kernel, and the next response pays for fresh pages. */
export const ALLOCATORS: Record<string, NodeJS.ProcessEnv> = {
  retaining: { MALLOC_MMAP_THRESHOLD_: String(2 ** 25), MALLOC_TRIM_THRESHOLD_: String(2 ** 30) },
  default: { MALLOC_MMAP_THRESHOLD_: undefined, MALLOC_TRIM_THRESHOLD_: undefined },
};
