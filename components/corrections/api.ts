import { type Loadable, useApi } from '@/components/ui';
import { usePreview } from '@/components/hooks/use-preview';
import { type CorrectionKind, hasEnded } from '@/lib/corrections';
import type { Correction, Preview, Selection } from '@/lib/schemas/corrections';

export const CORRECTIONS_PATH = '/api/v1/corrections';
const POLL_MS = 1000;

export type CorrectionRequest = Selection & { kind: CorrectionKind; loggedDays?: boolean };

export function useCorrectionPreview(request: CorrectionRequest | null): Loadable<Preview> {
  return usePreview(`${CORRECTIONS_PATH}/preview`, request);
}

/** Reads a correction again until it has ended. */
export function useCorrection(id: number | string | undefined): Loadable<Correction> {
  const path = id === undefined ? null : `${CORRECTIONS_PATH}/${encodeURIComponent(id)}`;
  return useApi<Correction>(path, undefined, { keepPreviousData: false, refreshInterval: untilEnded });
}

const untilEnded = (correction?: Correction): number => (correction && hasEnded(correction.state) ? 0 : POLL_MS);
