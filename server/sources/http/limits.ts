import { AppError } from '@/server/errors';

const MB = 1024 * 1024;

/** Of one request, as sent and also once unpacked. It is committed whole, so it is held in memory whole. */
export const MAX_BODY_BYTES = 32 * MB;
export const MAX_BODY_LINES = 500_000;
export const MAX_KEY_LENGTH = 255;

/** Of all requests together. Any one request fits on its own. */
export const MAX_BYTES_IN_FLIGHT = 2 * MAX_BODY_BYTES;
export const MAX_LINES_IN_FLIGHT = MAX_BODY_LINES;

export function tooLarge(what: 'unpacked' | 'lines'): AppError {
  const limit =
    what === 'lines' ? `${MAX_BODY_LINES.toLocaleString('en')} lines` : `${MAX_BODY_BYTES / MB} MB unpacked`;
  const fix = 'send it in several requests, or use "adpulse import"';
  return new AppError('body_too_large', `The body is over the limit of ${limit}, and none was stored; ${fix}.`, 413);
}

export function tooBusy(): AppError {
  return new AppError('too_busy', 'Too many lines are waiting to be stored, and these were not; send them again.', 429);
}
