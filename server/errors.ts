import type { Sentence } from '@/lib/i18n/define-messages';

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

/** Input that cannot be taken. The reason quotes the input, so a page cannot translate it by its code alone. */
export class Refusal extends AppError {
  readonly messageZh: string;

  constructor(code: string, { en, zh }: Sentence, status?: number, options?: ErrorOptions) {
    super(code, en, status, options);
    this.messageZh = zh;
  }
}

export function swappedDays({ from, to }: { from?: string; to?: string }): Refusal {
  return new Refusal('bad_request', {
    en: `"from" (${from}) is after "to" (${to}); swap them.`,
    zh: `开始日期（${from}）晚于结束日期（${to}），请对调。`,
  });
}

/** The database is down, full or overloaded. The same call may work later. */
export class StoreUnavailable extends AppError {
  constructor(message: string, cause?: unknown) {
    super('store_unavailable', message, 503, { cause });
  }
}

/** For viewers. A failure of the server's own may name one of its files, and only the log says where they are. */
export function publicMessageOf({ status, message }: AppError, { DATA_DIR }: { DATA_DIR: string }): string {
  return status >= 500 ? message.replaceAll(DATA_DIR, 'DATA_DIR') : message;
}

/** Work that holds a transaction has met a query of the click log. Its caller runs it again without one. */
export class NeedsClickLog extends Error {}

/** A report read the terms, and then they changed. Its caller runs it again. */
export class TermsChanged extends StoreUnavailable {
  constructor() {
    super('Prices or advertisers changed while the report was being made; try again.');
  }
}

export function isClickLogBusy(error: unknown): boolean {
  return error instanceof AppError && error.code.startsWith('click_log_') && error.status === 503;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
