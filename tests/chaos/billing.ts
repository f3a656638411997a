// Gives the ads prices, and closes February while the faults go on and its clicks still arrive. After March is closed too,
// each advertiser's statements must add up to what the recount says.
import { spawnServer } from '../support/process';
import { ADMIN_TOKEN } from '../support/store';
import { commitProxy } from './commit-proxy';
import { startCommand } from './command';
import { until } from './fleet';
import { TERMS } from './recount';

export class Billing {
  /** `command` gives the executable and the settings that reach the present primary. */
  constructor(command, databasePort) {
    Object.assign(this, { command, databasePort });
  }

  async setPrices() {
    const server = await spawnServer(this.command({ INSTANCE_ROLE: 'all', KAFKA_BROKERS: '', ADMIN_TOKEN }).env);
    try {
      const rows = TERMS.map(({ ad, advertiser, model, cents }) => [ad, advertiser, model, cents / 100, '2024-01-01']);
      const body = [['id', 'advertiser', 'model', 'price', 'from'], ...rows].join('\n');
      const headers = { Authorization: `Bearer ${ADMIN_TOKEN}` };
      const response = await fetch(`${server.url}/api/v1/ads`, { method: 'POST', headers, body });
      if (!response.ok) throw new Error(`The prices were refused: ${await response.text()}`);
    } finally {
      await server.stop();
    }
  }

  /** Kills the command at its COMMIT. With `isStored`, the database gets that COMMIT. */
  async killInClosing(isStored) {
    const proxy = await commitProxy(this.databasePort);
    const command = this.command({ DATABASE_URL: `mysql://root@127.0.0.1:${proxy.port}/chaos` });
    let wasKilled = false;
    const refusals = [];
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
        refusals.push(closing.output.trim().split('\n').at(-1));
        return wasKilled;
      });
    } catch (error) {
      throw new Error([error.message, ...refusals.slice(-5)].join('\n'), { cause: error });
    } finally {
      proxy.close();
    }
  }

  async closeMarch() {
    const closing = startCommand(this.command(), ['statements', 'close', '2024-03']);
    if ((await closing.ended) !== 0) throw new Error(`March was not closed: ${closing.output}`);
  }
}
