// A dimension that is not a stored key, such as the advertiser, gets its groups from the key that it belongs to.
import { dimensionNamed, type DimensionName } from '@/lib/dimensions';
import type { Subject } from '@/lib/views/rows';
import { forEachInTurns } from '@/server/columns/sliceable';
import { groupOfProvince } from '@/server/regions';
import { findLabels, findSubjects } from '@/server/store/dashboard/subjects';
import type { Session } from '@/server/store/session';

export function groupSubject(dimension: DimensionName, name: string | null, zh: string | null = name): Subject {
  return { key: name ?? '', group: { dimension, name, zh } };
}

/** The values of one dimension that a report has met, each with its number in the report's rows. */
export class Groups {
  /** True when a value's number is its stored key. */
  readonly isKey: boolean;
  private readonly subjects = new Map<number, Subject>();
  private readonly numberOfValue = new Map<string, number>();
  private readonly numberOfKey = new Map<number, number>();

  constructor(private readonly dimension: DimensionName) {
    this.isKey = ['key', 'log'].includes(dimensionNamed(dimension).source.kind);
  }

  /** Keys that have no value share a group, so that the rows add up to the total. `valueOf` may overrule the store. */
  async numbersOf(db: Session, keys: Int32Array, valueOf?: (key: number) => string | null): Promise<Int32Array> {
    if (this.isKey) return keys;
    const unknown = await notAmong(this.numberOfKey, keys);
    const values = await this.findValues(db, unknown);
    await forEachInTurns(unknown, (key) => this.numberOfKey.set(key, this.numberOf(values.get(key)!)));
    return keys.map((key) => {
      const value = valueOf?.(key) ?? null;
      if (value === null) return this.numberOfKey.get(key)!;
      return this.numberOfValue.get(value) ?? this.numberOf(groupSubject(this.dimension, value));
    });
  }

  /** Holds at least these. */
  async name(db: Session, numbers: number[]): Promise<ReadonlyMap<number, Subject>> {
    const unknown = await notAmong(this.subjects, numbers);
    const values = await this.findValues(db, unknown);
    await forEachInTurns(unknown, (key) => this.subjects.set(key, values.get(key)!));
    return this.subjects;
  }

  private numberOf(subject: Subject): number {
    if (!this.numberOfValue.has(subject.key)) {
      this.numberOfValue.set(subject.key, this.subjects.size);
      this.subjects.set(this.subjects.size, subject);
    }
    return this.numberOfValue.get(subject.key)!;
  }

  private async findValues(db: Session, keys: number[]): Promise<Map<number, Subject>> {
    const { name, source } = dimensionNamed(this.dimension);
    if (keys.length === 0) return new Map();
    if (source.kind === 'log') {
      const labels = await findLabels(db, source.key, keys);
      return new Map(keys.map((key) => [key, groupSubject(name, labels.get(key) ?? null)]));
    }
    const subjects = await findSubjects(db, source.key, keys);
    if (source.kind === 'key') return subjects;
    await forEachInTurns(keys, (key) => {
      const { ad, province } = subjects.get(key)!;
      const group = source.kind === 'provinceGroups' ? groupOfProvince(source.groups, province!.name) : undefined;
      const value = source.kind === 'catalogue' ? ad![source.field] : group?.name;
      subjects.set(key, groupSubject(name, value ?? null, group?.zh));
    });
    return subjects;
  }
}

async function notAmong(known: Map<number, unknown>, numbers: ArrayLike<number>): Promise<number[]> {
  const unknown = new Set<number>();
  await forEachInTurns(numbers, (number) => known.has(number) || unknown.add(number));
  return [...unknown];
}
