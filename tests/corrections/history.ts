// Plays the steps of a history on a real store, and describes the store in the words of the model.
import { ALL_DAYS, DAY_MS, formatDay } from '@/lib/days';
import { scanLog } from '@/server/click-log/scan';
import { keepSums } from '@/server/dashboard/keep-sums';
import { forgetUser } from '@/server/forget/forget';
import { FoldRunner } from '@/server/pipeline/fold-runner';
import { importFile } from '@/server/sources/files/import-file';
import { blockUsers, unblockUsers } from '@/server/store/blacklist/change-blocks';
import { getRules } from '@/server/store/control';
import { changeRules } from '@/server/store/rules/change-rules';
import { click, count } from '@/tests/support/runtime';
import { changed } from './model';
import { correct, query } from './support';

const COLUMNS = ['time', 'province', 'city', 'user', 'ad', 'ip', 'userAgent', 'clickId', 'channel'];

export class Player {
  /** For each step that can be undone, the request that undoes it. */
  undos = new Map();
  forgotten = [];

  /** `run` makes a correction and resolves to it when it has ended. */
  constructor(runtime, run = (kind, selection) => correct(runtime, kind, selection)) {
    this.runtime = runtime;
    this.run = run;
  }

  async play(...steps) {
    let result;
    for (const step of steps) result = await this[step.kind](step);
    return result;
  }

  clicks = ({ clicks }) => count(this.runtime, clicks.map(click));
  block = ({ user }) =>
    this.runtime.store.change((db) => blockUsers(db, [{ userId: user, reason: 'manual' }], 'admin'));
  unblock = ({ user }) => this.runtime.store.change((db) => unblockUsers(db, [user], 'admin'));
  restore = (step) => this.correct(step, 'restore', toSelection(step.selection));
  void = (step) => this.correct(step, 'void', toSelection(step.selection));
  undo = ({ step }) => this.undos.has(step) && this.run(...this.undos.get(step));

  undoBlock(step) {
    return this.correct(step, 'restore', {
      userIds: [step.user],
      unblock: true,
      undoBlock: true,
      pastCap: step.pastCap,
    });
  }

  async correct(step, kind, selection) {
    const done = await this.run(kind, selection);
    this.undos.set(step, ['undo', { correctionId: done.id }]);
    return done;
  }

  async import(step) {
    const listImports = async () =>
      (await query(this.runtime, 'SELECT source FROM import_totals')).map((row) => row.source);
    const known = await listImports();
    const lines = step.clicks.map(click).map((one) => COLUMNS.map((name) => one[name] ?? '').join());
    const { summary } = await importFile(this.runtime, Buffer.from([COLUMNS.join(), ...lines, ''].join('\n')));
    this.undos.set(step, ['import_undo', { importId: (await listImports()).find((id) => !known.includes(id)) }]);
    return summary;
  }

  async rules(step) {
    const { store } = this.runtime;
    const lastAuditId = async () => (await query(this.runtime, 'SELECT MAX(id) AS id FROM audit_log'))[0].id;
    const before = await lastAuditId();
    await store.change(async (db) => changeRules(db, changed(await getRules(db), step.change), { actor: 'admin' }));
    const auditId = await lastAuditId();
    if (auditId !== before) this.undos.set(step, ['rule_undo', { auditId }]);
  }

  async forget({ user }) {
    await forgetUser(this.runtime, user, 'admin');
    const ids = [...(await this.readLog()), ...(await query(this.runtime, 'SELECT user_id AS user FROM blocks'))];
    this.forgotten.push(
      ids.find((one) => one.user.startsWith('forgotten-') && !this.forgotten.includes(one.user))?.user,
    );
  }

  async merge() {
    const folds = new FoldRunner(this.runtime.store);
    await folds.fold();
    await folds.mergeSmallRows();
    await keepSums(this.runtime.store, { minClicks: 1, share: 1, now: Date.now() + DAY_MS });
  }

  async readLog() {
    const clicks = [];
    await scanLog(this.runtime, { days: ALL_DAYS, logEnd: Infinity }, (row, indexes) => {
      for (const at of indexes) {
        const [time, ad] = [row.facts.time[at], row.facts.ad[at]];
        clicks.push({ number: row.number(at), time, ad, user: row.user(at), verdict: row.verdict(at) });
      }
    });
    return clicks.sort((a, b) => a.number - b.number);
  }

  async describe() {
    const { store } = this.runtime;
    await new FoldRunner(store).fold();
    const rows = (text) => query(this.runtime, text);
    const byKey = async (text, entryOf) => Object.fromEntries((await rows(text)).map(entryOf));
    const ads = await byKey('SELECT id, code FROM ads', ({ id, code }) => [id, code]);
    const name = (user) => (this.forgotten.includes(user) ? `forgotten ${this.forgotten.indexOf(user)}` : user);
    const rules = Object.entries(await store.read(getRules));
    const used = 'u.spent - COALESCE(m.spent_before, 0)';
    return {
      verdicts: (await this.readLog()).map(
        ({ time, user, ad, verdict }) => `${time} ${name(user)} ${ads[ad]} ${verdict}`,
      ),
      sums: await byKey('SELECT * FROM ad_days', ({ day, ad_id, counted, filtered, owed }) => [
        `${day}|${ads[ad_id]}`,
        { counted, filtered, owed },
      ]),
      allowances: await byKey(
        `SELECT day, user_id, ad_id, ${used} AS used FROM user_ad_days u
          LEFT JOIN user_settlements m USING (day, user_id, ad_id) WHERE ${used} <> 0`,
        (row) => [`${row.day}|${name(row.user_id)}|${ads[row.ad_id]}`, row.used],
      ),
      rules: Object.fromEntries(rules.map(([key, value]) => [key, Array.isArray(value) ? value.toSorted() : value])),
      ipUsers: (await rows('SELECT * FROM ip_users')).map((row) => `${row.day}|${row.ip}|${row.user_id}`).sort(),
      blocks: await byKey('SELECT * FROM blocks', (row) => [
        name(row.user_id),
        {
          ...{ reason: row.reason, expiresAt: row.expires_at, clickedAt: row.clicked_at, ad: row.ad_code },
          ...{ lapsed: Boolean(row.lapsed), filtered: row.filtered_since },
        },
      ]),
      lastClicks: await byKey('SELECT * FROM last_clicks', (row) => [
        `${row.user_id}|${ads[row.ad_id]}`,
        row.clicked_at,
      ]),
      counters: await byKey('SELECT * FROM rule_counters', ({ user_id, rule_name, counter_key, amount }) => [
        `${user_id}|${rule_name}|${user_id ? counter_key.replace(/\d+$/, (id) => ads[id]) : counter_key}`,
        amount,
      ]),
    };
  }

  /** The store's totals, and who is on the blacklist. */
  async bill() {
    const { sums } = await this.describe();
    const sum = (name) => Object.values(sums).reduce((total, row) => total + row[name], 0);
    const blocked = (await query(this.runtime, 'SELECT user_id FROM ad_blacklist')).map((row) => row.user_id).sort();
    return { counted: sum('counted'), owed: sum('owed'), billable: sum('counted') - sum('owed'), blocked };
  }
}

function toSelection({ user, ad, day, ...others }) {
  const date = day === undefined ? undefined : formatDay(day);
  return { ...others, userIds: user && [user], adId: ad, from: date, to: date };
}
