const NETWORK_CODES = ["ECONNREFUSED", "ECONNRESET", "EPIPE", "ETIMEDOUT", "ENOTFOUND", "EHOSTUNREACH"];
/** Drivers give these no code of their own. */
const CONNECTION_MESSAGES = [
  /Connection terminated|is not queryable|timeout exceeded when trying to connect/,
  /^(SASL: |permission denied for database |Cannot open database |connect ENOENT )/,
  // An older mysql2 has no code for a full pool.
  /^(No connections available|Queue limit reached)\.$/,
];

/** Whether the driver could not reach its database, whichever that is. */
export function isConnectionError(error: unknown): boolean {
  if (NETWORK_CODES.includes(codeOf(error))) return true;
  return error instanceof Error && CONNECTION_MESSAGES.some((pattern) => pattern.test(error.message));
}

/** The name of a driver's error, or its number where it has no name. */
export function codeOf(error: unknown): string {
  const { code, errno } = (error ?? {}) as { code?: unknown; errno?: unknown };
  if (typeof code === "string") return code;
  return typeof errno === "number" ? String(errno) : "";
}
