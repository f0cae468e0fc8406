/** Answers one request: loads from the store, serializes, and encodes as UTF-8. */
export type Contender = () => Promise<Uint8Array>;

export type Contenders = Record<string, Contender>;

export const toBytes = (document: unknown): Uint8Array => Buffer.from(JSON.stringify(document));
