/** What the differences between two schemas mean for the clients of the older one. */
export class Changes {
  /** A request that worked now fails, or an answer is no longer what it was. */
  readonly breaking = new Set<string>();
  /** It breaks only a client that takes a set of values or types to be complete. */
  readonly risky = new Set<string>();
}
