import type { IdempotencyOptions } from "./write/idempotency.js";

/** The gateway's options that concern REST alone. */
export interface RestSettings {
  /** The query parameters that the application reads itself, in `scope`. */
  readonly parameters?: readonly string[] | undefined;
  /** Routes that the fallback serves, even if a resource's route has their path. */
  readonly fallbackRoutes?: readonly string[] | undefined;
  readonly basePath?: string | undefined;
  readonly versions?: object | undefined;
  readonly idempotency?: IdempotencyOptions | undefined;
}
