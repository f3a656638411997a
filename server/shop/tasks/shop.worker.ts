import { rmSync } from 'node:fs';
import { AppError, messageOf } from '@/server/errors';
import { serveRequests } from '@/server/jobs/worker-process';
import { compute } from '@/server/shop/compute';
import type { Job } from '@/server/shop/job';
import { type PaymentsJob, writePayments } from '@/server/shop/payments/write-payments';

let scratch: string | undefined;

serveRequests<Job | PaymentsJob>({
  answer(job, report) {
    scratch = job.limits.scratch;
    return 'payments' in job ? writePayments(job) : compute(job, report);
  },
  explain(error, { limits }) {
    const cause = messageOf(error).split('\n')[0]!;
    if (/No space left|ENOSPC|max_temp_directory_size/i.test(messageOf(error)))
      return new AppError('disk_full', 'The disk of DATA_DIR is too full for this task; free some space.');
    if (!cause.startsWith('Out of Memory')) return new AppError('internal_error', `The task failed (${cause}).`);
    const message = `The task needs more than ${limits.memoryMb} MB; raise SHOP_MEMORY_MB or lower SHOP_THREADS.`;
    return new AppError('out_of_memory', message);
  },
  cleanUp: () => scratch && rmSync(scratch, { recursive: true, force: true }),
});
