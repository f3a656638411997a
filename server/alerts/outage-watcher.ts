// The other alerts are raised and delivered through the database. This one must work while the database is down, so
// each instance keeps the rule and the webhooks in memory, and sends by itself.
import { once } from 'node:events';
import type { Finding } from '@/lib/alerts';
import { MINUTE_MS } from '@/lib/days';
import type { AlertRules } from '@/lib/schemas/alert-rules';
import type { Runtime } from '@/server/runtime';
import { type NewDelivery, recordOutage } from '@/server/store/alerts/alerts';
import { getResumeTime } from '@/server/store/alerts/deliveries';
import { getAlertRules, lockAlertRules } from '@/server/store/alerts/rules';
import { listDestinations, type StoredWebhook, wantsAlert } from '@/server/store/alerts/webhooks';
import type { Session } from '@/server/store/session';
import { INSTANCE_NAME } from '@/server/store/store';
import { retryWaitAfter } from './deliver';
import { sendTo } from './send';
import { describeTopic } from './wording';

/** A database that hangs is as much down as one that refuses. */
const PROBE_TIMEOUT_MS = 5000;

/** A webhook, and how far the alert has got with it. */
interface Recipient {
  webhook: StoredWebhook;
  delivery: NewDelivery;
  dueAt: number;
}

interface Remembered {
  rule: AlertRules['databaseDown'];
  recipients: Recipient[];
}

interface Outage {
  startedAt: number;
  /** Set once the outage has lasted as long as the rule asks. */
  alert?: { finding: Finding; raisedAt: number; recipients: Recipient[] };
}

export class OutageWatcher {
  private remembered: Remembered | undefined;
  private outage: Outage | undefined;
  /** Stays set while the database hangs, so that probes do not pile up. */
  private probing: Promise<Remembered | null> | undefined;

  constructor(
    private readonly runtime: Runtime,
    private readonly probeTimeoutMs: number = PROBE_TIMEOUT_MS,
  ) {}

  /** Probes the database once, and sends or records what follows from that. */
  async check(now: number): Promise<void> {
    const answer = await this.probe();
    if (answer) {
      this.remembered = answer;
      if (this.outage) await this.end(this.outage, now);
    } else {
      this.outage ??= { startedAt: now };
      await this.announce(this.outage, now);
    }
  }

  /** A late answer is used by the next check, so a database that is only slow raises no alert. */
  private async probe(): Promise<Remembered | null> {
    this.probing ??= this.runtime.store.write(readRemembered).catch(() => null);
    const timedOut = once(AbortSignal.timeout(this.probeTimeoutMs), 'abort').then(() => 'late' as const);
    const answer = await Promise.race([this.probing, timedOut]);
    if (answer === 'late') return null;
    this.probing = undefined;
    return answer;
  }

  private async announce(outage: Outage, now: number): Promise<void> {
    const minutes = Math.floor((now - outage.startedAt) / MINUTE_MS);
    if (!this.remembered?.rule.enabled || minutes < this.remembered.rule.minutes) return;
    const { log } = this.runtime;
    if (!outage.alert) {
      const finding: Finding = { kind: 'database_down', minutes, instance: INSTANCE_NAME };
      outage.alert = { finding, raisedAt: now, recipients: this.remembered.recipients };
      log.info({ alert: finding.kind }, describeTopic(finding, 'en'));
    }
    const { finding: topic, raisedAt, recipients } = outage.alert;
    const attempts = recipients
      .filter(({ dueAt }) => dueAt <= now)
      .map(async (recipient) => {
        const { webhook, delivery } = recipient;
        const failure = await sendTo(this.runtime, webhook, { id: null, topic, raisedAt });
        delivery.attempts++;
        delivery.status = failure ? 'failed' : 'sent';
        delivery.error = failure?.reason ?? null;
        recipient.dueAt = failure
          ? now + Math.max(failure.pauseMs, retryWaitAfter(delivery.attempts) ?? Infinity)
          : Infinity;
        if (failure) log.warn({ webhook: webhook.name }, `An alert was not delivered: ${failure.reason}`);
      });
    await Promise.all(attempts);
  }

  private async end({ startedAt, alert }: Outage, now: number): Promise<void> {
    if (alert) {
      const back: Finding = { kind: 'database_back', minutes: Math.round((now - startedAt) / MINUTE_MS) };
      const deliveries = alert.recipients.map(({ delivery }) => delivery);
      const ended = { down: alert.finding, raisedAt: alert.raisedAt, deliveries, back };
      await this.runtime.store.write((db) => recordOutage(db, ended, now));
    }
    this.outage = undefined;
  }
}

/** Taking the lock is a write, so a database that has turned read-only fails the probe too. */
async function readRemembered(db: Session): Promise<Remembered> {
  await lockAlertRules(db);
  const recipients: Recipient[] = [];
  for (const webhook of (await listDestinations(db)).filter((each) => wantsAlert(each, 'database_down'))) {
    const delivery: NewDelivery = { webhookId: webhook.id, status: 'failed', attempts: 0 };
    recipients.push({ webhook, delivery, dueAt: await getResumeTime(db, webhook.url) });
  }
  return { rule: (await getAlertRules(db)).rules.databaseDown, recipients };
}
