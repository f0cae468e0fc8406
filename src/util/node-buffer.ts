/** Where Node is not, there is no Buffer. */
export const NodeBuffer = (globalThis as { Buffer?: typeof Buffer }).Buffer;
