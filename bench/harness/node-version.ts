/** The stable releases of Grafast and PostGraphile need Node 22. */
export const CAN_RUN_GRAPHILE = parseInt(process.versions.node) >= 22;

export const leftOutNote = (peer: string): string => `${peer} was not run: it needs Node 22 or later.\n`;
