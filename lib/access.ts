/** Who may call a route or watch a view. */
export type Access = 'public' | 'viewer' | 'ingest' | 'admin';

export type Role = Exclude<Access, 'public'>;

export interface Caller {
  /** The account's or token's name, for the audit log. Null when nobody has signed in. */
  name: string | null;
  /** All that the caller may do: an admin holds every role. */
  roles: Role[];
}

export function mayAccess(caller: Caller, access: Access): boolean {
  return access === 'public' || caller.roles.includes(access);
}
