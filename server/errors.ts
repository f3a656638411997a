/**
 * A failure that its message explains in full. The command line prints the message alone, and the API sends it as a
 * problem document with this code and status. Any other error is a fault in AdPulse.
 */
export class AppError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly status: number = 400,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The database is down, full or overloaded. The same call may work later. */
export class StoreUnavailable extends AppError {
  constructor(message: string, cause?: unknown) {
    super('store_unavailable', message, 503, { cause });
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
