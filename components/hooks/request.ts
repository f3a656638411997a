export type Query = Record<string, string | number | boolean | null | undefined>;

/** A refusal by the server, or a failure to reach it (`unreachable`, status 0). */
export class Problem extends Error {
  constructor(
    readonly code: string,
    detail: string,
    readonly status = 0,
    readonly detailZh?: string,
  ) {
    super(detail);
  }
}

/** What a panel shows: nothing yet, data, or why there is none. */
export interface Loadable<Data> {
  data: Data | undefined;
  error?: Problem | undefined;
  /** The data answers the previous question, and the new answer is on its way. */
  stale?: boolean;
  reload?: () => unknown;
}

/** Leaves out empty values. */
export function withQuery(path: string, query: Query = {}): string {
  const [base = '', given] = path.split('?');
  const search = new URLSearchParams(given);
  for (const [name, value] of Object.entries(query)) {
    if (value === undefined || value === null || value === '') search.delete(name);
    else search.set(name, String(value));
  }
  return search.size > 0 ? `${base}?${search}` : base;
}

/** Calls the API. A file goes as it is and any other body as JSON. Rejects with a Problem. */
export async function send<Answer = void>(
  method: string,
  path: string,
  body?: unknown,
  signal?: AbortSignal,
): Promise<Answer> {
  const isJson = body !== undefined && !(body instanceof Blob);
  const response = await fetch(path, {
    method,
    signal,
    headers: isJson ? { 'Content-Type': 'application/json' } : {},
    body: isJson ? JSON.stringify(body) : (body as Blob | undefined),
  }).catch((error: Error) => {
    throw new Problem('unreachable', error.message);
  });
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as Answer;
  // A proxy's error page is not a problem document.
  const problem = (await response.json().catch(() => ({}))) as { code?: string; detail?: string; detailZh?: string };
  throw new Problem(
    problem.code ?? 'unreachable',
    problem.detail ?? response.statusText,
    response.status,
    problem.detailZh,
  );
}
