export const LOOKUP_KINDS = ['cities', 'products', 'users'] as const;
export const FILE_KINDS = ['actions', ...LOOKUP_KINDS] as const;
export const REPORT_NAMES = [
  'categories',
  'sessions',
  'flow',
  'areas',
  'lengths',
  'depths',
  'sample',
  'weighted',
  'users',
] as const;
export const TASK_STATES = ['queued', 'running', 'done', 'failed', 'cancelled'] as const;

export type LookupKind = (typeof LOOKUP_KINDS)[number];
export type FileKind = (typeof FILE_KINDS)[number];
export type ReportName = (typeof REPORT_NAMES)[number];
export type TaskState = (typeof TASK_STATES)[number];

export function isActive(state: TaskState): boolean {
  return state === 'queued' || state === 'running';
}
