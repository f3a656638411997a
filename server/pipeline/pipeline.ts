import type { Store } from '@/server/store/store';
import type { Outcome, Submission } from './submission';

/** The batch loop. Submissions are judged in the order given, and those that wait together share a transaction. */
export class Pipeline {
  constructor(private readonly store: Store) {}

  /** Lines that are waiting or being written. A source that cannot be paused refuses more when this is high. */
  get backlog(): number {
    return 0;
  }

  /**
   * Resolves once the submission is committed or refused. After StoreUnavailable it may or may not be stored: only its
   * moves or its receipt make a second try safe.
   */
  submit(submission: Submission): Promise<Outcome> {
    return Promise.reject(
      new Error(`The batch loop is not written yet: ${submission.source}, ${this.store.calendar.timeZone}`),
    );
  }
}
