import { z } from 'zod';
import { view } from '@/server/live/view';
import { loadPipelineReport } from './report';

export const pipelineView = view({
  name: 'pipeline',
  access: 'viewer',
  params: z.strictObject({}),
  load: (db) => loadPipelineReport(db),
  // Heartbeats, end offsets and rates all change without a commit.
  refreshMs: 1000,
  affectedBy: () => false,
});
