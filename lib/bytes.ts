const UNITS = ['B', 'KB', 'MB', 'GB'];

/** `812 B`, `3.4 MB`, `148 MB`. The units read the same in both languages. */
export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), UNITS.length - 1);
  const value = bytes / 1024 ** power;
  return `${Number(value.toFixed(value < 10 ? 1 : 0))} ${UNITS[power]}`;
}
