// Billing as the manual describes it, written plainly and sharing no code with the product. Amounts are BigInt billionths.
const UNIT = 10n ** 9n;

export function decimal(text) {
  const [whole, fraction = ''] = text.replace('-', '').split('.');
  return (BigInt(whole) * UNIT + BigInt(fraction.padEnd(9, '0'))) * (text.startsWith('-') ? -1n : 1n);
}

export const sum = (amounts) => amounts.reduce((a, b) => a + b, 0n);
const least = (...amounts) => amounts.filter((amount) => amount !== undefined).reduce((a, b) => (a < b ? a : b));
const distinct = (values) => [...new Set(values)].sort();

function nextMonth(month) {
  const [year, number] = month.split('-').map(Number);
  return number === 12 ? `${year + 1}-01` : `${year}-${String(number + 1).padStart(2, '0')}`;
}

export class BillingModel {
  /** `{day, ad, user, cost, isFiltered, isCredited, voidedBy}` */
  clicks = [];
  /** `{day, ad, count}` */
  impressions = [];
  /** Each is the click that it names. */
  conversions = [];
  blocked = new Set();
  /** By ad or advertiser, and then by the first day. */
  terms = {};
  /** By month, the statements as they were closed. */
  closed = {};

  constructor(
    readonly months,
    readonly catalogue,
    readonly smallestUnit,
  ) {}

  get firstOpenMonth() {
    const latest = Object.keys(this.closed).sort().at(-1);
    return latest && nextMonth(latest);
  }

  addClick(click) {
    this.clicks.push({ ...click, isFiltered: this.blocked.has(click.user) });
  }

  block(user) {
    this.blocked.add(user);
    for (const click of this.clicks) if (click.user === user) click.isCredited = true;
  }

  termsOn(holder, day) {
    const byDay = this.terms[holder] ?? {};
    return byDay[distinct(Object.keys(byDay)).findLast((first) => first <= day)] ?? {};
  }

  /** No amount that is rounded is below zero. */
  round(amount) {
    const rest = amount % this.smallestUnit;
    return amount - rest + (2n * rest >= this.smallestUnit ? this.smallestUnit : 0n);
  }

  /** What one ad is charged on one day, as `{model, price, quantity, spend}`. */
  chargesOn(ad, day) {
    const { model = 'cpc', price } = this.termsOn(ad, day);
    const billable = this.clicks.filter(
      (click) => click.ad === ad && click.day === day && !click.isFiltered && !click.isCredited && !click.voidedBy,
    );
    const own = model === 'cpc' ? billable.filter(({ cost }) => cost !== undefined) : [];
    const shown = this.impressions.filter((each) => each.ad === ad && each.day === day);
    const quantity = {
      cpc: billable.length - own.length,
      cpm: shown.reduce((total, { count }) => total + count, 0),
      cpa: this.conversions.filter((click) => billable.includes(click)).length,
    }[model];
    const charges = [{ model, price: null, quantity: own.length, spend: sum(own.map(({ cost }) => decimal(cost))) }];
    if (price !== undefined) {
      const spend = (decimal(price) * BigInt(quantity)) / (model === 'cpm' ? 1000n : 1n);
      charges.push({ model, price: decimal(price), quantity, spend });
    }
    return charges.filter((charge) => charge.quantity > 0);
  }

  /** The month's own lines for one advertiser, as they work out now. */
  workOut(advertiser, month) {
    const days = distinct([...this.clicks, ...this.impressions].map(({ day }) => day));
    const charges = new Map();
    const billed = {};
    const limit = (holder, day, amount) => {
      const { dailyBudget, monthlyBudget } = this.termsOn(holder, day);
      const left = monthlyBudget && decimal(monthlyBudget) - (billed[holder] ?? 0n);
      const allowed = least(amount, dailyBudget && decimal(dailyBudget), left < 0n ? 0n : left);
      billed[holder] = (billed[holder] ?? 0n) + allowed;
      return allowed;
    };
    for (const day of days.filter((each) => each.startsWith(month))) {
      let ofAds = 0n;
      for (const ad of Object.keys(this.catalogue)) {
        if ((this.termsOn(ad, day).advertiser ?? this.catalogue[ad]) !== advertiser) continue;
        const found = this.chargesOn(ad, day);
        for (const { model, price, quantity, spend } of found) {
          const key = `${ad} ${model} ${price}`;
          const before = charges.get(key) ?? { quantity: 0, spend: 0n };
          charges.set(key, { quantity: before.quantity + quantity, spend: before.spend + spend });
        }
        ofAds += limit(ad, day, sum(found.map(({ spend }) => spend)));
      }
      limit(advertiser, day, ofAds);
    }
    const lines = {};
    for (const [key, { quantity, spend }] of charges) lines[`charge ${key} ${quantity}`] = this.round(spend);
    const allowed = billed[advertiser] ?? 0n;
    if (allowed < sum([...charges.values()].map(({ spend }) => spend)))
      lines.over_budget = this.round(allowed) - sum(Object.values(lines));
    return lines;
  }

  totalOf(advertiser, month) {
    return sum(Object.values(this.workOut(advertiser, month)));
  }

  /** By advertiser, `{number, lines}`, where the lines are amounts by their descriptions. */
  statements(advertisers, month) {
    if (month < this.firstOpenMonth) return this.closed[month] ?? {};
    const statements = {};
    for (const advertiser of advertisers) {
      const lines = this.workOut(advertiser, month);
      for (const earlier of month === this.firstOpenMonth ? Object.keys(this.closed) : []) {
        const own = Object.entries(this.closed[earlier][advertiser]?.lines ?? {}).filter(
          ([name]) => !/^adj/.test(name),
        );
        const later = Object.values(this.closed).map((each) => each[advertiser]?.lines[`adjustment ${earlier}`] ?? 0n);
        const difference = this.totalOf(advertiser, earlier) - sum(own.map(([, amount]) => amount)) - sum(later);
        if (difference !== 0n) lines[`adjustment ${earlier}`] = difference;
      }
      if (Object.keys(lines).length > 0) statements[advertiser] = { number: null, lines };
    }
    return statements;
  }

  close(advertisers, last) {
    const months = this.months.filter((month) => month <= last && !this.closed[month]);
    const issued = months.map((month) => this.statements(advertisers, month));
    months.forEach((month, index) => {
      for (const [advertiser, statement] of Object.entries(issued[index]))
        statement.number = Object.values(this.closed).filter((each) => each[advertiser]).length + 1;
      this.closed[month] = issued[index];
    });
  }
}
