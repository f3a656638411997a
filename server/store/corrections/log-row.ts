import {
  copyFacts,
  DETAIL_NAMES,
  type Details,
  emptyFacts,
  type Facts,
  packVerdicts,
  unpackDetails,
  unpackFacts,
  unpackVerdicts,
  type Verdicts,
} from '@/server/store/click-log/entries';
import { type LogRow, packEntries, type WholeRow } from '@/server/store/click-log/rows';

/** A row of the click log. Each of its parts is unpacked when it is first used. */
export class OpenedRow {
  private unpacked: { facts?: Facts; details?: Details; verdicts?: Verdicts } = {};

  constructor(readonly stored: LogRow & WholeRow) {}

  get facts(): Facts {
    return (this.unpacked.facts ??= unpackFacts(this.stored.facts, this.stored.entries));
  }

  get details(): Details {
    return (this.unpacked.details ??= unpackDetails(this.stored.details, this.stored.entries));
  }

  number(index: number): number {
    return this.stored.id + this.facts.offset[index]!;
  }

  user(index: number): string {
    return this.details.user[index] ?? '';
  }

  verdict(index: number): string {
    const { names, indexes } = (this.unpacked.verdicts ??= unpackVerdicts(this.stored.verdicts, this.stored.entries));
    return names[indexes[index]!]!;
  }

  /** A row with only these entries, under the numbers that they have here. There must be at least one. */
  async pick(indexes: number[]): Promise<WholeRow> {
    const facts = emptyFacts(indexes.length);
    copyFacts(this.facts, facts, 0, indexes);
    const details = {} as Details;
    for (const name of DETAIL_NAMES) details[name] = indexes.map((index) => this.details[name][index] ?? null);
    const verdicts = await packVerdictNames(indexes.map((index) => this.verdict(index)));
    return { ...this.stored, ...(await packEntries(facts, details)), verdicts };
  }
}

export function packVerdictNames(verdicts: string[]): Promise<Buffer> {
  const names = [...new Set(verdicts)];
  return packVerdicts({ names, indexes: new Uint8Array(verdicts.map((name) => names.indexOf(name))) });
}
