export const MAX_UPLOAD_BYTES = 2048 * 1024 * 1024;

/**
 * `checking` ends in `ready` or `refused`. `importing` ends in `done`, or in `stopped` when it was interrupted or
 * failed; what it had committed by then stays, and a new check and import go on from there.
 */
export const UPLOAD_STATES = ['checking', 'ready', 'refused', 'importing', 'done', 'stopped'] as const;

export function linesLeft(
  preview: Record<'readable' | 'unreadable' | 'impressions' | 'skipped' | 'alreadyImported', number> & {
    conversions?: { readable: number };
  },
): number {
  const { readable, unreadable, impressions, skipped, conversions, alreadyImported } = preview;
  return readable + unreadable + impressions + skipped + (conversions?.readable ?? 0) - alreadyImported;
}
