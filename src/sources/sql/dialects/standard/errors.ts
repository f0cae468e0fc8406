import type { ViolationKind } from "../../../contract/mutator.js";

const NETWORK_CODES = [
  ...["ECONNREFUSED", "ECONNRESET", "ECONNABORTED", "EPIPE", "ETIMEDOUT", "ERR_SOCKET_CONNECTION_TIMEOUT"],
  ...["EHOSTUNREACH", "EHOSTDOWN", "ENETUNREACH", "ENETDOWN", "ENETRESET"],
  // The name was not resolved.
  ...["ENOTFOUND", "EAI_AGAIN", "EAI_FAIL", "EAI_NODATA"],
  // postgres.js has codes of its own.
  ...["CONNECTION_CLOSED", "CONNECTION_DESTROYED", "CONNECTION_ENDED", "CONNECT_TIMEOUT"],
  // This machine has no port, file descriptor or buffer left.
  ...["EADDRNOTAVAIL", "EMFILE", "ENFILE", "ENOBUFS"],
];
/** Drivers give these no code of their own. */
const CONNECTION_MESSAGES = [
  /Connection terminated|is not queryable|timeout exceeded when trying to connect/,
  /^(SASL: |permission denied for database |Cannot open database |connect ENOENT )/,
  // An older mysql2 has no code for a full pool.
  /^(No connections available|Queue limit reached)\.$/,
  /^(timeout expired|Can't (add new command when connection is|write) in closed state)$/,
  // The application has closed it, as when it shuts down.
  /^(Pool is closed\.|Cannot use a pool after calling end on the pool|driver has already been destroyed)$/,
  /^The database connection is not open$/,
];

/** Whether the driver could not reach its database, whichever that is. */
export function isConnectionError(error: unknown): boolean {
  if (NETWORK_CODES.includes(codeOf(error))) return true;
  return error instanceof Error && CONNECTION_MESSAGES.some((pattern) => pattern.test(error.message));
}

/** What a trigger means by an SQLSTATE that is no constraint's. Some classes say that the server is at fault. */
export function kindOfRaised(state: string): ViolationKind | undefined {
  if (/^(08|53|57|58|XX|25006)/.test(state)) return undefined;
  return /^(28|42501)/.test(state) ? "forbidden" : "refused";
}

/** The name of a driver's error, or its number where it has no name. */
export function codeOf(error: unknown): string {
  const { code, errno } = (error ?? {}) as { code?: unknown; errno?: unknown };
  if (typeof code === "string") return code;
  return typeof errno === "number" ? String(errno) : "";
}
