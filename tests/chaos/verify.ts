// Holds a database against a recount of its topic. It imports nothing of AdPulse.
import { eachLoggedClick, failureOfVerify } from './logged-clicks';
import { bill, CAP, recount, Tally, topThree } from './recount';

/** Each gives a key `k` and a number `n`. */
const QUERIES = {
  stat: `SELECT date || ' ' || province || ' ' || city || ' ' || ad_id AS k, click_count AS n FROM ad_stat`,
  top: `SELECT date || ' ' || province || ' ' || ad_id AS k, click_count AS n FROM ad_province_top3`,
  trend: `SELECT date || ' ' || hour || ' ' || minute || ' ' || ad_id AS k, click_count AS n FROM ad_click_trend`,
  users: `SELECT date || ' ' || user_id || ' ' || ad_id AS k, click_count AS n FROM ad_user_click_count`,
  blacklist: `SELECT user_id AS k, 1 AS n FROM ad_blacklist`,
  // Counted or filtered: how many clicks arrived does not depend on their order.
  arrived: `
    SELECT d.date || ' ' || p.name || ' ' || c.name || ' ' || a.code AS k, s.counted + s.filtered AS n
    FROM city_ad_days s JOIN days d ON d.day = s.day JOIN cities c ON c.id = s.city_id
    JOIN provinces p ON p.id = c.province_id JOIN ads a ON a.id = s.ad_id`,
  rejections: `SELECT source || ' ' || position AS k, 1 AS n FROM rejections`,
};

const BILLING_QUERIES = {
  credits: `
    SELECT c.order_id || ' ' || CASE WHEN c.state = 'attributed' THEN a.code ELSE 'none' END AS k, 1 AS n
    FROM conversions c LEFT JOIN ads a ON a.id = c.ad_id WHERE c.state <> 'duplicate'`,
  cents: `SELECT advertiser AS k, ROUND(amount * 100) AS n FROM report_statement_lines`,
  statements: `SELECT DISTINCT month || ' ' || advertiser || ' ' || number AS k, 1 AS n FROM report_statement_lines`,
};

async function readTables(query, queries) {
  const tables = {};
  for (const [name, statement] of Object.entries(queries)) {
    tables[name] = new Tally();
    for (const { k, n } of await query(statement)) {
      tables[name].add(name === 'rejections' ? /\/(\d+) offset (\d+)/.exec(k).slice(1).join(' ') : k, Number(n));
    }
  }
  const [totals] = await query('SELECT counted, filtered, rejected FROM totals');
  return { ...tables, totals };
}

async function readLog(command) {
  const clicks = new Tally();
  await eachLoggedClick(command, ({ time, province, city, userId, adId, verdict }) => {
    clicks.add(
      `${Date.parse(time)} ${province} ${city} ${userId} ${adId} ${verdict === 'counted' ? verdict : 'filtered'}`,
    );
  });
  return clicks;
}

function withoutVerdicts(clicks) {
  const tally = new Tally();
  for (const [key, count] of clicks) tally.add(key.slice(0, key.lastIndexOf(' ')), count);
  return tally;
}

function compare(expected, actual) {
  const difference = { short: 0, over: 0, rows: [] };
  for (const key of new Set([...expected.keys(), ...actual.keys()])) {
    const [wanted, found] = [expected.get(key) ?? 0, actual.get(key) ?? 0];
    if (wanted === found) continue;
    difference[found < wanted ? 'short' : 'over'] += Math.abs(found - wanted);
    difference.rows.push(`"${key}" is ${found} and should be ${wanted}`);
  }
  return difference;
}

const sum = (numbers) => [...numbers].reduce((total, number) => total + number, 0);
const asMap = (object) => new Map(Object.entries(object));
const userOf = (key) => key.split(' ')[1];

/**
 * `query` runs standard SQL, and `command` has the `bin` and `env` that run AdPulse on the same store. Without keys,
 * which of a fraudster's clicks came first is open, and nothing else is.
 */
export async function verify({ brokers, topic, keyed, query, command, isBilled = false }) {
  const [expected, logged, failure] = await Promise.all([
    recount(brokers, topic),
    readLog(command),
    failureOfVerify(command),
  ]);
  const actual = await readTables(query, { ...QUERIES, ...(isBilled && BILLING_QUERIES) });
  const mismatches = failure ? [failure] : [];
  function check(name, wanted, found) {
    const difference = compare(wanted, found);
    const { rows } = difference;
    if (rows.length > 0) mismatches.push(`${name}: ${rows.length} rows differ; ${rows[0]}`);
    return difference;
  }

  const arrived = check('counted + filtered', expected.arrived, actual.arrived);
  const log = check('the click log', withoutVerdicts(expected.clicks), withoutVerdicts(logged));
  const rejections = check('rejections', expected.rejections, actual.rejections);
  check('ad_blacklist', new Map([...expected.blacklist].map((user) => [user, 1])), actual.blacklist);
  check('ad_province_top3', topThree(actual.stat), actual.top);
  if (isBilled) {
    const { credits, cents } = bill(expected);
    check('the ad of each order', credits, actual.credits);
    check('cents billed', cents, actual.cents);
    const statements = [...cents.keys()].flatMap((name) => [`2024-02 ${name} 1`, `2024-03 ${name} 2`]);
    check('statements', new Map(statements.map((key) => [key, 1])), actual.statements);
  }
  const { counted, filtered, rejected } = actual.totals;
  const received = sum(Object.values(expected.totals));

  if (keyed) {
    check('the verdicts in the click log', expected.clicks, logged);
    check('totals', asMap(expected.totals), asMap(actual.totals));
    check('ad_stat', expected.stat, actual.stat);
    check('ad_click_trend', expected.trend, actual.trend);
    check('ad_user_click_count', expected.users, actual.users);
  } else {
    const honest = (users) => new Map([...users].filter(([key]) => !expected.blacklist.has(userOf(key))));
    check('ad_user_click_count', honest(expected.users), honest(actual.users));
    const [stat, trend, users] = [actual.stat, actual.trend, actual.users].map((table) => sum(table.values()));
    check(
      'totals',
      asMap({ received, rejected: expected.totals.rejected, stat: counted, trend: counted, users: counted }),
      asMap({ received: counted + filtered + rejected, rejected, stat, trend, users }),
    );
    const atCap = new Set([...actual.users].filter(([, clicks]) => clicks === CAP).map(([key]) => userOf(key)));
    const early = [...expected.blacklist].find((user) => !atCap.has(user));
    if (early) mismatches.push(`${early} is blocked and has no count of ${CAP}`);
  }
  for (const { kind } of await query('SELECT kind FROM kafka_losses')) mismatches.push(`a loss is shown: ${kind}`);
  const overCap = [...actual.users].find(([, clicks]) => clicks > CAP);
  if (overCap) mismatches.push(`the cap is passed: "${overCap[0]}" is ${overCap[1]}`);

  return {
    received,
    totals: actual.totals,
    orders: expected.orders.size,
    blocked: actual.blacklist.size,
    lost: Math.max(arrived.short, log.short) + rejections.short,
    countedTwice: Math.max(arrived.over, log.over) + rejections.over,
    mismatches,
  };
}
