// Voids some clicks while the faults go on, and undoes that at the end. A void gives no allowance back, so it changes no
// later verdict, and after the undos every table must again be what the recount says.
import { startCommand } from './command';
import { until } from './fleet';

export class Corrections {
  /** `command` gives the executable and the settings that reach the present primary. */
  constructor(command, query) {
    Object.assign(this, { command, query });
  }

  /** Its command is killed as soon as the void is queued, so the instances must finish it between their faults. */
  async startVoid() {
    const [{ ad }] = await this.query('SELECT ad_id AS ad FROM ad_stat ORDER BY click_count DESC LIMIT 1');
    const before = (await this.#list()).length;
    const command = startCommand(this.command(), ['correct', 'void', '--ad-id', ad, '--note', 'chaos']);
    const { child } = command;
    try {
      await until('a void is queued', async () => child.exitCode !== null || (await this.#list()).length > before);
    } finally {
      child.kill('SIGKILL');
    }
    if (await command.ended) throw new Error(`A void did not start: ${command.output}`);
  }

  /** Resolves to how many clicks were voided and put back. */
  async undoAll() {
    await this.#run('resume');
    for (const { id } of (await this.#list()).reverse()) await this.#run('undo', `${id}`);
    const rows = await this.#list();
    const sumOf = (wanted) => rows.reduce((sum, { kind, clicks }) => sum + (kind === wanted ? clicks : 0), 0);
    if (rows.some(({ state }) => state !== 'done') || sumOf('void') === 0 || sumOf('void') !== sumOf('undo'))
      throw new Error(`The corrections did not all end well: ${JSON.stringify(rows)}`);
    return sumOf('void');
  }

  #list() {
    return this.query('SELECT id, kind, state, clicks, problem FROM corrections ORDER BY id');
  }

  async #run(...args) {
    const command = startCommand(this.command(), ['correct', ...args]);
    if ((await command.ended) !== 0) throw new Error(`"adpulse correct ${args.join(' ')}" failed: ${command.output}`);
  }
}
