/** `Buffer` is undefined outside Node. */
export const NodeBuffer = (globalThis as { Buffer?: typeof Buffer }).Buffer;
