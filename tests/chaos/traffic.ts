import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { seeded } from './random';

const REGIONS = [
  ['Jiangsu', 'Nanjing'],
  ['Jiangsu', 'Suzhou'],
  ['Anhui', 'Suzhou'],
  ['Anhui', 'Hefei'],
  ['Hubei', 'Wuhan'],
  ['Hunan', 'Changsha'],
  ['Sichuan', 'Chengdu'],
  ['Beijing', 'Beijing'],
];
/** Clicks fall in the half hour on either side of a midnight in Shanghai. */
const MIDNIGHT = Date.parse('2024-03-01T00:00:00+08:00');
const HOUR = 3_600_000;
const USERS = 4000;
const ADS = 12;
/** A new fraudster takes over this often, so that users reach the cap in the middle of every fault. */
const LINES_PER_FRAUDSTER = 4000;
/** A tenth of the orders are sent twice. */
const LINES_PER_ORDER = 200;
const TICK_MS = 50;
const RUSH_PER_TICK = 500;
const TRICKLE_PER_TICK = 30;

/** A function that gives the next `count` messages of an endless seeded stream, as kcat takes them. */
function traffic(seed, keyed) {
  const random = seeded(seed);
  let lines = 0;

  function line(user, ad) {
    lines++;
    const time = MIDNIGHT - HOUR / 2 + random.below(HOUR);
    const [province, city] = random.pick(REGIONS);
    if (random.below(LINES_PER_ORDER) === 0) {
      const order = JSON.stringify({ event: 'buy', timestamp: time, userId: user, orderId: `o${lines}`, value: 1 });
      return random.below(10) === 0 ? `${order}\n${order}` : order;
    }
    if (random.below(200) === 0) {
      return random.pick([
        `${time} ${province} ${user}`,
        `{"timestamp":${time},"userId":"${user}"`,
        `4102444800000 ${province} ${city} ${user} ${ad}`,
      ]);
    }
    return random.below(10) === 0
      ? JSON.stringify({ event: 'click', timestamp: time, province, city, userId: user, adId: ad })
      : `${time} ${province} ${city} ${user} ${ad}`;
  }

  function message() {
    const fraudster = Math.floor(lines / LINES_PER_FRAUDSTER);
    const isFraud = random.below(12) === 0;
    const user = isFraud ? `f${fraudster}` : `u${random.below(USERS)}`;
    const ad = () => String(isFraud && random.below(8) > 0 ? fraudster % ADS : random.below(1 + random.below(ADS)));
    const value = random.below(50) === 0 ? `${line(user, ad())}\n${line(user, ad())}` : line(user, ad());
    return keyed ? `${user}|${value}~` : `${value}~`;
  }

  return (count) => Array.from({ length: count }, message).join('');
}

/**
 * Sends clicks without a break: quickly up to the number that `aimAt` was last given, and a trickle beyond it. After a
 * broker restart kcat may send a message twice, which does not matter: the verifier counts what the topic holds.
 */
export function keepSending({ brokers, topic, seed, keyed }) {
  const next = traffic(seed, keyed);
  const settings = ['sticky.partitioning.linger.ms=0', 'linger.ms=20', 'reconnect.backoff.max.ms=500'];
  const args = ['-P', '-E', '-b', brokers, '-t', topic, '-D~', ...settings.flatMap((setting) => ['-X', setting])];
  function startKcat() {
    const child = spawn('kcat', keyed ? [...args, '-K|'] : args, { stdio: ['pipe', 'ignore', 'ignore'] });
    child.stdin.on('error', () => {});
    return { child, ended: once(child, 'close') };
  }
  let kcat = startKcat();
  let sent = 0;
  let aim = 0;

  function send(count) {
    kcat.child.stdin.write(next(count));
    sent += count;
  }
  const startTicking = () => setInterval(() => send(sent < aim ? RUSH_PER_TICK : TRICKLE_PER_TICK), TICK_MS);
  let ticking = startTicking();

  async function flush() {
    clearInterval(ticking);
    kcat.child.stdin.end();
    if ((await kcat.ended)[0] !== 0) throw new Error('kcat could not send all the clicks.');
  }

  return {
    aimAt: (count) => (aim = count),
    /** Everything sent so far is in the topic when `work` begins. */
    async pauseDuring(work) {
      await flush();
      await work();
      kcat = startKcat();
      ticking = startTicking();
    },
    /** Sends at once what is missing to `total`. */
    finish(total) {
      send(Math.max(total - sent, 0));
      return flush();
    },
    abandon() {
      clearInterval(ticking);
      kcat.child.kill('SIGKILL');
    },
  };
}
