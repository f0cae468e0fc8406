/** What the runtime tells of the process's memory, in bytes. */
export interface Heap {
  /** The process ends when it needs more. `Infinity` if that is not known. */
  readonly limit: number;
  /** Both figures include garbage that has not been collected yet. `external` is for buffers. */
  usage(): { readonly heap: number; readonly external: number };
}

const MEBIBYTE = 1024 * 1024;
const MAX_YOUNG_GENERATION = 192 * MEBIBYTE;

/** The heap of this process. It imports nothing, and gives `undefined` outside Node. */
export function processHeap(): Heap | undefined {
  const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  if (!node?.memoryUsage || !node.execArgv) return undefined;
  const flags = `${node.env?.NODE_OPTIONS} ${node.execArgv.join(" ")}`;
  const flagged = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]) * MEBIBYTE;
  // Node has this from 20.16 on.
  const v8 = node.getBuiltinModule?.("v8");
  const total = v8?.getHeapStatistics().heap_size_limit || Infinity;
  return {
    // V8's figure includes the young generation, which cannot keep what a request holds.
    limit: flagged > 0 && flagged < total ? flagged : total - Math.min(total / 11, MAX_YOUNG_GENERATION),
    usage() {
      if (!v8) {
        const { heapUsed, external } = node.memoryUsage!();
        return { heap: heapUsed, external };
      }
      const { used_heap_size: heap, external_memory: external } = v8.getHeapStatistics();
      return { heap, external };
    },
  };
}
