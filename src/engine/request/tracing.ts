type Attributes = Record<string, string | number | string[] | undefined>;

export interface Span {
  setAttributes(attributes: Attributes): unknown;
  setStatus(status: { code: number }): unknown;
  recordException(error: Error | string): unknown;
  end(): unknown;
}

/** The part of an OpenTelemetry tracer that is used, so that the package itself is no dependency. */
export interface Tracer {
  startActiveSpan(name: string, options: object, work: (span: Span) => unknown): unknown;
}

/** OpenTelemetry's `SpanStatusCode.ERROR`. */
export const FAILED = { code: 2 };

/** Runs `work` in a span that is active meanwhile, so that the spans of drivers and of `fetch` nest in it. */
export function inSpan<T>(
  tracer: Tracer | undefined,
  name: string,
  work: (span?: Span) => Promise<T>,
): Promise<T> {
  if (!tracer) return work();
  return tracer.startActiveSpan(name, {}, async (span) => {
    try {
      return await work(span);
    } catch (error) {
      span.recordException(error instanceof Error ? error : String(error));
      span.setStatus(FAILED);
      throw error;
    } finally {
      span.end();
    }
  }) as Promise<T>;
}
