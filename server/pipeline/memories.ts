// What the two optional rules with a memory know during a batch, and what the batch adds to it.
import type { IpUser, LastClick } from '@/server/store/batch/rule-state';

export class Crowds {
  private readonly users = new Map<string, Set<string>>();
  readonly added: IpUser[] = [];

  constructor(
    private readonly usersPerIp: number,
    stored: IpUser[],
  ) {
    for (const { day, ip, user } of stored) this.crowdAt(day, ip).add(user);
  }

  /** True for the IP's first users of the day. Gives the user a place if one is left. */
  admits(day: number, ip: string, user: string): boolean {
    const crowd = this.crowdAt(day, ip);
    if (crowd.has(user)) return true;
    if (crowd.size >= this.usersPerIp) return false;
    crowd.add(user);
    this.added.push({ day, ip, user });
    return true;
  }

  private crowdAt(day: number, ip: string): Set<string> {
    const key = `${day} ${ip}`;
    let crowd = this.users.get(key);
    if (!crowd) this.users.set(key, (crowd = new Set()));
    return crowd;
  }
}

export class Repeats {
  private readonly stored: Map<string, LastClick>;
  readonly changed = new Map<string, LastClick>();

  constructor(
    private readonly repeatMs: number,
    stored: LastClick[],
  ) {
    this.stored = new Map(stored.map((click) => [`${click.ad} ${click.user}`, click]));
  }

  /** False for a repeat. Any other click is taken as the user's last counted one, so this must be the last rule. */
  admits(user: string, ad: number, time: number): boolean {
    const key = `${ad} ${user}`;
    const last = this.changed.get(key) ?? this.stored.get(key);
    if (last && Math.abs(time - last.time) < this.repeatMs) return false;
    this.changed.set(key, { user, ad, time });
    return true;
  }
}
