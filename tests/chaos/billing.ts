// Gives the ads prices, and closes February while the faults go on and its clicks still arrive. After March is closed too,
// each advertiser's statements must add up to what the recount says.
import { commitProxy } from './commit-proxy';
import { startCommand } from './command';
import { until } from './fleet';
import { TERMS } from './recount';

const TOKEN = 'a-token-for-the-chaos-run-0123456789';

export class Billing {
  /** `command` gives the executable and the settings that reach the present primary. */
  constructor(command, databasePort) {
    Object.assign(this, { command, databasePort });
  }

  async setPrices() {
    const server = startCommand(this.command({ INSTANCE_ROLE: 'all', KAFKA_BROKERS: '', ADMIN_TOKEN: TOKEN }), [
      'serve',
    ]);
    try {
      const address = () => /AdPulse is at (http[^"\s]+)/.exec(server.output)?.[1];
      await until('a server takes the prices', () => address() ?? server.child.exitCode !== null);
      if (!address()) throw new Error(`A server did not start: ${server.output}`);
      const rows = TERMS.map(({ ad, advertiser, model, cents }) => [ad, advertiser, model, cents / 100, '2024-01-01']);
      const body = [['id', 'advertiser', 'model', 'price', 'from'], ...rows].join('\n');
      const headers = { Authorization: `Bearer ${TOKEN}` };
      const response = await fetch(`${address()}/api/v1/ads`, { method: 'POST', headers, body });
      if (!response.ok) throw new Error(`The prices were refused: ${await response.text()}`);
    } finally {
      server.child.kill('SIGTERM');
      await server.ended;
    }
  }

  /** Kills the command at its COMMIT. With `isStored`, the database gets that COMMIT. */
  async killInClosing(isStored) {
    const proxy = await commitProxy(this.databasePort);
    const command = this.command({ DATABASE_URL: `mysql://root@127.0.0.1:${proxy.port}/chaos` });
    let wasKilled = false;
    try {
      await until('a closing reaches its COMMIT', async () => {
        const closing = startCommand(command, ['statements', 'close', '2024-02']);
        const handle = (statement) => {
          wasKilled = closing.child.kill('SIGKILL');
          if (isStored) statement.loseReply();
          else statement.cut();
        };
        proxy.setTrap({ kind: 'closing', step: 'commit', handle });
        const code = await closing.ended;
        // It is rightly refused while a void is unfinished, or a partition's latest clicks are of February.
        if (!wasKilled && !/is unfinished|Kafka is behind|whether Kafka/.test(closing.output))
          throw new Error(`The closing ended with ${code} before its COMMIT: ${closing.output}`);
        return wasKilled;
      });
    } finally {
      proxy.close();
    }
  }

  async closeMarch() {
    const closing = startCommand(this.command(), ['statements', 'close', '2024-03']);
    if ((await closing.ended) !== 0) throw new Error(`March was not closed: ${closing.output}`);
  }
}
