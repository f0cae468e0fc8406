/** What the differences between two schemas mean for the clients of the older one. */
export class Changes {
  /** A request that used to work now fails, or a response has changed. */
  readonly breaking = new Set<string>();
  /** These break only clients that treat an enum or a union as exhaustive. */
  readonly risky = new Set<string>();
}
