import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

const TICKS_PER_SECOND = 100;
const KEPT_LINES = 30;

/** User and system time of all of a process's threads. Linux only, like the rest of the benchmark. */
export function cpuSeconds(pid: number): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

/** A child process whose output is watched and whose CPU time and memory can be read. */
export class Measured {
  private readonly child: ChildProcess;
  private readonly ended: Promise<unknown>;
  private readonly lastLines: string[] = [];
  private readonly listeners: ((line: string) => void)[] = [];

  constructor(command: string, args: string[], env: Record<string, string> = {}) {
    this.child = spawn(command, args, {
      env: { PATH: process.env.PATH, ...env } as unknown as NodeJS.ProcessEnv,
      cwd: import.meta.dirname,
    });
    const kill = (): void => void this.child.kill('SIGKILL');
    process.on('exit', kill);
    this.ended = once(this.child, 'close').finally(() => process.off('exit', kill));
    for (const input of [this.child.stdout!, this.child.stderr!]) {
      createInterface({ input }).on('line', (line) => {
        if (this.lastLines.push(line.slice(0, 500)) > KEPT_LINES) this.lastLines.shift();
        for (const listener of this.listeners) listener(line);
      });
    }
  }

  onLine(listener: (line: string) => void): void {
    this.listeners.push(listener);
  }

  /** Resolves at the next line that matches, and rejects if the process ends first. */
  printed(pattern: RegExp): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      this.onLine((line) => {
        const match = pattern.exec(line);
        if (match) resolve(match);
      });
      void this.ended.then(() =>
        reject(new Error(`It ended before printing ${pattern}:\n${this.lastLines.join('\n')}`)),
      );
    });
  }

  cpuSeconds(): number {
    return cpuSeconds(this.child.pid!);
  }

  /** Resident memory now, or at its highest so far. */
  megabytes(when: 'now' | 'peak'): number {
    const status = readFileSync(`/proc/${this.child.pid}/status`, 'utf8');
    return Math.round(Number(new RegExp(`${when === 'now' ? 'VmRSS' : 'VmHWM'}:\\s+(\\d+)`).exec(status)![1]) / 1024);
  }

  signal(signal: NodeJS.Signals): void {
    this.child.kill(signal);
  }

  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.child.kill(signal);
    await this.ended;
  }
}
