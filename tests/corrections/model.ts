// What a history leaves behind, worked out the plain way from the manual. It shares no code with the product, and knows
// nothing of undos: the caller leaves the undone steps out.
const HOUR = 3_600_000;
const ZONE = 8 * HOUR;
export const dayOf = (time) => Math.floor((time + ZONE) / (24 * HOUR));

export const RULES_OFF = {
  ...{ dailyCap: null, blockSeconds: null, hourlyCap: null, repeatSeconds: null, usersPerIp: null },
  ...{ filterRobots: false, filterDuplicateClicks: false, trustedUsers: [], refusedIps: [], exemptIps: [] },
};

/** A change sets numbers and switches, and adds and removes the entries of lists. */
export function changed(rules, change) {
  const entries = Object.entries(change).map(([name, value]) => [
    name,
    value?.added
      ? [...new Set([...rules[name].filter((entry) => !value.removed.includes(entry)), ...value.added])].sort()
      : value,
  ]);
  return { ...rules, ...Object.fromEntries(entries) };
}

const isInForce = (block) => block && (block.expiresAt === null || (!block.lapsed && block.expiresAt > Date.now()));
const spends = ({ verdict }) => ['counted', 'voided', 'hourly_cap', 'repeat'].includes(verdict);
const isAlike = (a, b) => a.user === b.user && a.ad === b.ad && a.day === b.day;

class World {
  clicks = [];
  byUser = new Map();
  blocks = new Map();
  /** By user: how many clicks had arrived at their last block. */
  owedBelow = new Map();
  lastClicks = new Map();
  counters = new Map();
  ipUsers = new Set();
  erasures = 0;
  /** The steps that made each user's blocks since their last unblock. */
  causes = new Map();

  constructor(cap, mistakes) {
    this.rules = { ...RULES_OFF, dailyCap: cap };
    this.mistakes = mistakes;
  }

  /** The unblock still to come that undoes a block of this user, if the block was made at the present step. */
  mistakeFor(user) {
    return this.mistakes.find((one) => one.user === user && one.from <= this.at && this.at < one.to);
  }

  add(key) {
    this.counters.set(key, (this.counters.get(key) ?? 0) + 1);
    return this.counters.get(key);
  }

  renew(user) {
    for (const click of this.byUser.get(user) ?? []) click.usesAllowance = false;
  }

  block(user, block, credits = true) {
    if (credits) this.owedBelow.set(user, this.clicks.length);
    if (this.blocks.get(user)?.expiresAt !== null) this.blocks.set(user, { lapsed: false, filtered: 0, ...block });
    this.causes.set(user, [...(this.causes.get(user) ?? []), { at: this.at, ...block }]);
  }

  verdictOf(click) {
    const { user, ad, time, day, ip, userAgent, clickId } = click;
    const { rules } = this;
    const block = this.blocks.get(user);
    if (block) {
      if (block.expiresAt === null || (time < block.expiresAt && (!block.lapsed || time >= block.clickedAt))) {
        block.filtered++;
        return 'blacklist';
      }
      if (!block.lapsed) this.renew(user);
      block.lapsed = true;
    }
    const checksIp = ip && !rules.exemptIps.includes(ip);
    if (checksIp && rules.refusedIps.includes(ip)) return 'refused_ip';
    if (rules.filterRobots && userAgent?.includes('bot')) return 'robot';
    if (rules.filterDuplicateClicks && clickId) {
      click.isRemembered = true;
      if (this.add(`|duplicate_click|${clickId}`) > 1) return 'duplicate_click';
    }
    if (checksIp && rules.usersPerIp !== null && !this.ipUsers.has(`${day}|${ip}|${user}`)) {
      const others = [...this.ipUsers].filter((key) => key.startsWith(`${day}|${ip}|`));
      if (others.length >= rules.usersPerIp) return 'crowded_ip';
      this.ipUsers.add(`${day}|${ip}|${user}`);
    }
    const used = (this.byUser.get(user) ?? []).filter((other) => isAlike(other, click) && other.usesAllowance).length;
    if (used >= (rules.dailyCap ?? Infinity) && !this.passCap(click)) return 'daily_cap';
    const hour = Math.floor((time + ZONE) / HOUR) % 24;
    if (rules.hourlyCap !== null && this.add(`${user}|hourly_cap|${day} ${hour} ${ad}`) > rules.hourlyCap)
      return 'hourly_cap';
    if (rules.repeatSeconds !== null) {
      if (Math.abs(time - this.lastClicks.get(`${user}|${ad}`)) < rules.repeatSeconds * 1000) return 'repeat';
      this.lastClicks.set(`${user}|${ad}`, time);
    }
    return 'counted';
  }

  /** Blocks the user, and returns whether the click counts all the same. */
  passCap({ user, time, ad }) {
    const { trustedUsers, blockSeconds } = this.rules;
    const expiresAt = blockSeconds === null ? null : time + blockSeconds * 1000;
    const mistake = this.mistakeFor(user);
    const isBlocked = !trustedUsers.includes(user);
    if (mistake?.excusesCap && isBlocked && isInForce({ expiresAt })) mistake.hasBegun = true;
    if (mistake?.hasBegun) return mistake.pastCap;
    if (isBlocked) this.block(user, { reason: 'daily_cap', expiresAt, clickedAt: time, ad });
    return false;
  }

  /** Returns false for a block that is later undone. */
  blockByHand(user) {
    const mistake = this.mistakeFor(user);
    if (mistake?.pastCap) mistake.hasBegun = true;
    if (!mistake) this.block(user, { reason: 'manual', expiresAt: null, clickedAt: null, ad: null });
    return !mistake;
  }

  unblock(user) {
    const wasBlocked = isInForce(this.blocks.get(user));
    if (wasBlocked) this.blocks.delete(user);
    if (wasBlocked || this.mistakes.some((one) => one.user === user && one.to === this.at)) this.renew(user);
    this.causes.delete(user);
  }

  select({ user, ad, day, ip, channel }) {
    const given = Object.entries({ user, ad, day, ip, channel }).filter(([, value]) => value !== undefined);
    return this.clicks.filter((click) => given.every(([name, value]) => click[name] === value));
  }

  restore({ rule, pastCap, unblock, ...selection }) {
    if (unblock) this.unblock(selection.user);
    const selected = this.select(selection).filter(
      ({ verdict }) => verdict !== 'counted' && (rule ?? verdict) === verdict,
    );
    for (const click of selected.sort((a, b) => a.time - b.time)) {
      const taken = click.verdict === 'voided' ? ['counted'] : ['counted', 'voided'];
      const others = this.clicks.filter((other) => isAlike(other, click) && taken.includes(other.verdict));
      if (!pastCap && others.length >= (this.rules.dailyCap ?? Infinity)) continue;
      if (!spends(click)) click.usesAllowance = true;
      click.verdict = 'counted';
    }
  }

  void({ block, ...selection }) {
    if (block && !this.blockByHand(selection.user)) return;
    for (const click of this.select(selection)) if (click.verdict === 'counted') click.verdict = 'voided';
  }

  forget(user) {
    const newId = `forgotten ${this.erasures++}`;
    for (const click of this.select({ user })) {
      const key = `|duplicate_click|${click.clickId}`;
      if (click.isRemembered) this.counters.set(key, this.counters.get(key) - 1);
      Object.assign(click, { user: newId, ip: null, userAgent: null, clickId: null, isRemembered: false });
    }
    for (const [key, amount] of this.counters)
      if (key.startsWith(`${user}|`) || amount === 0) this.counters.delete(key);
    for (const key of this.lastClicks.keys()) if (key.startsWith(`${user}|`)) this.lastClicks.delete(key);
    for (const key of this.ipUsers) if (key.endsWith(`|${user}`)) this.ipUsers.delete(key);
    this.owedBelow.set(newId, this.owedBelow.get(user));
    this.owedBelow.delete(user);
    this.byUser.delete(user);
    if (isInForce(this.blocks.get(user))) return;
    if (this.blocks.has(user)) this.blocks.set(newId, this.blocks.get(user));
    this.blocks.delete(user);
    this.causes.delete(user);
  }

  /** Returns the mistake if the step undoes a block that this run has not left out. */
  take(step, at) {
    this.at = at;
    const { kind, user } = step;
    if (kind === 'rules') this.rules = changed(this.rules, step.change);
    if (kind === 'block') this.blockByHand(user);
    if (kind === 'restore' || kind === 'void') this[kind](step.selection);
    if (kind === 'forget') this.forget(user);
    for (const given of step.clicks ?? []) {
      const click = { ...given, day: dayOf(given.time) };
      click.verdict = this.verdictOf(click);
      click.usesAllowance = spends(click);
      this.clicks.push(click);
      this.byUser.set(click.user, [...(this.byUser.get(click.user) ?? []), click]);
    }
    if (kind === 'undoBlock' && !this.mistakes.some((one) => one.user === user && one.to === at)) {
      const first = this.causes.get(user)?.find(isInForce);
      if (first)
        return { user, from: first.at, to: at, pastCap: step.pastCap, excusesCap: first.reason === 'daily_cap' };
    }
    if (kind === 'unblock' || kind === 'undoBlock') this.unblock(user);
  }

  describe() {
    const [sums, allowances] = [{}, {}];
    this.clicks.forEach(({ user, day, ad, verdict, usesAllowance }, at) => {
      const sum = (sums[`${day}|${ad}`] ??= { counted: 0, filtered: 0, owed: 0 });
      sum[verdict === 'counted' ? 'counted' : 'filtered']++;
      if (verdict === 'counted' && at < this.owedBelow.get(user)) sum.owed++;
      if (usesAllowance) allowances[`${day}|${user}|${ad}`] = (allowances[`${day}|${user}|${ad}`] ?? 0) + 1;
    });
    return {
      verdicts: this.clicks.map(({ user, ad, time, verdict }) => `${time} ${user} ${ad} ${verdict}`),
      ...{ sums, allowances, rules: this.rules, ipUsers: [...this.ipUsers].sort() },
      blocks: Object.fromEntries(this.blocks),
      lastClicks: Object.fromEntries(this.lastClicks),
      counters: Object.fromEntries(this.counters),
    };
  }
}

/** When an unblock says that a block was a mistake, the history starts again without that block. */
function worldOf(cap, steps) {
  const mistakes = [];
  for (;;) {
    const world = new World(cap, structuredClone(mistakes));
    let found;
    for (let at = 0; at < steps.length && !found; at++) found = world.take(steps[at], at);
    if (!found) return world;
    mistakes.push(found);
  }
}

export const outcomeOf = (cap, steps) => worldOf(cap, steps).describe();

/** The clicks in the order of arrival, each with whether it is billable. */
export function clicksOf(cap, steps) {
  const { clicks, owedBelow } = worldOf(cap, steps);
  return clicks.map((one, at) => ({ ...one, billable: one.verdict === 'counted' && !(at < owedBelow.get(one.user)) }));
}
