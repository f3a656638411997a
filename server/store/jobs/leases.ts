// A lease says which process works on a job. It has a row only while the job runs, or after its process has died.
import { databaseNow } from '@/server/store/control';
import { raw, type Session, type Sql, sql } from '@/server/store/session';

/** After a kill, another process waits this long before it goes on with the job. */
export const LEASE_MS = 10_000;

export interface Lease {
  kind: string;
  id: string;
  holder: string;
}

/** A time in the future was written by a clock that was wrong, and must not keep a lease alive until then. */
async function isAlive(db: Session): Promise<Sql> {
  const now = await databaseNow(db);
  return sql`renewed_at BETWEEN ${now - LEASE_MS} AND ${now + LEASE_MS}`;
}

/** The ids of the jobs of this kind that some process is working on. */
export async function listLeased(db: Session, kind: string): Promise<string[]> {
  const rows = await db.rows<{ id: string }>(
    sql`SELECT job_id AS id FROM job_leases WHERE kind = ${kind} AND ${await isAlive(db)}`,
  );
  return rows.map(({ id }) => id);
}

/** Resolves to false if another process holds it. */
export async function takeLease(db: Session, lease: Lease): Promise<boolean> {
  const { kind, id, holder } = lease;
  await db.run(sql`
    INSERT INTO job_leases (kind, job_id, holder, renewed_at) VALUES (${kind}, ${id}, ${holder}, 0)
    ${raw(db.dialect.onConflict)} kind = ${kind}`);
  await db.run(sql`
    UPDATE job_leases SET holder = ${holder} WHERE kind = ${kind} AND job_id = ${id} AND NOT ${await isAlive(db)}`);
  return renewLease(db, lease);
}

/** Resolves to false if the lease is lost. It locks the row, so nobody can take over before the transaction ends. */
export async function renewLease(db: Session, { kind, id, holder }: Lease): Promise<boolean> {
  const where = sql`kind = ${kind} AND job_id = ${id} AND holder = ${holder}`;
  const held = await db.rows(sql`SELECT 1 FROM job_leases WHERE ${where} ${raw(db.dialect.forUpdate)}`);
  if (held.length > 0) await db.run(sql`UPDATE job_leases SET renewed_at = ${await databaseNow(db)} WHERE ${where}`);
  return held.length > 0;
}

/** Without a holder, it takes the lease from whoever has it. That process can then write nothing more for the job. */
export async function endLease(db: Session, kind: string, id: string, holder?: string): Promise<void> {
  await db.models.jobLease.deleteMany({ where: { kind, jobId: id, holder } });
}
