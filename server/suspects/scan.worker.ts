import type { Days } from '@/lib/views/filter';
import { AppError, messageOf } from '@/server/errors';
import { serveRequests } from '@/server/jobs/worker-process';
import type { Settings } from '@/server/settings';
import { Store } from '@/server/store/store';
import { scan } from './scan';

export interface ScanRequest {
  settings: Settings;
  days: Days;
}

serveRequests<ScanRequest>({
  answer: async ({ settings, days }) => scan(await Store.create(settings), days, settings.SCAN_MAX_CLICKS),
  explain: (error) => new AppError('internal_error', `The scan failed: ${messageOf(error)}`),
});
