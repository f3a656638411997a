// Routes, views and pages each name a permission, and a role is a list of permissions.

export const PERMISSIONS = [
  /** Counts, the pipeline and the shop reports. */
  'reports',
  /** Reading spend, terms and statements. */
  'money',
  /** Reading which budgets are used up. */
  'budgets',
  /** Changing prices and budgets. */
  'terms',
  /** Closing a month. */
  'closing',
  /** Sending clicks and conversions. */
  'ingest',
  /** The click log, with its users and IPs masked. */
  'clicks',
  /** The ids of the blocked users. */
  'blacklist',
  /** The fraud desk and corrections, which show user ids and IPs. */
  'desk',
  /** Changing the ad catalogue. */
  'catalogue',
  /** Accounts, tokens, alerts, imports and rejected lines. */
  'admin',
] as const;

export type Permission = (typeof PERMISSIONS)[number];
export type Access = 'public' | Permission;

export const ROLES = ['viewer', 'analyst', 'finance', 'advertiser', 'ingest', 'ad-server', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export const ROLE_PERMISSIONS: Record<Role, readonly Permission[]> = {
  viewer: ['reports'],
  analyst: ['reports', 'money', 'budgets', 'clicks', 'blacklist', 'desk'],
  finance: ['reports', 'money', 'budgets', 'clicks', 'terms', 'closing'],
  advertiser: ['reports', 'money', 'budgets', 'clicks'],
  ingest: ['ingest'],
  'ad-server': ['ingest', 'blacklist', 'budgets'],
  admin: PERMISSIONS,
};

/** What an account or a token was given. Only the role `advertiser` has an advertiser. */
export interface Grant {
  role: Role;
  advertiser: string | null;
}

export interface Caller {
  /** The account's or token's name, for the audit log. Null when nobody has signed in. */
  name: string | null;
  /** The caller's own role, and each of `viewer` and `ingest` whose permissions the caller has. */
  roles: Role[];
  permissions: Permission[];
  /** The one advertiser whose data the caller may see. Null for everybody else. */
  advertiser: string | null;
  /** The caller is an admin who has chosen to see what that advertiser sees. */
  isViewingAs?: true;
}

/** Who may use a route, a view or a page. */
export interface Guarded {
  access: Access;
  /** Without this an advertiser is refused, whatever the permission. Set it only on what keeps to `scope.advertiser`. */
  forAdvertisers?: boolean;
}

/** Whose data a caller may see, and whether it includes money. */
export interface QueryScope {
  advertiser: string | null;
  seesMoney: boolean;
}

export const EVERYTHING: QueryScope = { advertiser: null, seesMoney: true };

export function mayAccess(caller: Caller, access: Access): boolean {
  return access === 'public' || caller.permissions.includes(access);
}

export function mayUse(caller: Caller, { access, forAdvertisers = false }: Guarded): boolean {
  return access === 'public' || (mayAccess(caller, access) && (forAdvertisers || caller.advertiser === null));
}

export function scopeOf(caller: Caller): QueryScope {
  return { advertiser: caller.advertiser, seesMoney: mayAccess(caller, 'money') };
}

export function rolesThatMayUse({ access, forAdvertisers }: Guarded): Role[] {
  return ROLES.filter(
    (role) =>
      access === 'public' || (ROLE_PERMISSIONS[role].includes(access) && (forAdvertisers || role !== 'advertiser')),
  );
}

/** Each entry except `/` holds for the pages below it too. Pages hold no data, so this only spares a reader a page of refusals. */
const PAGES: Record<string, Guarded> = {
  '/sign-in': { access: 'public' },
  '/': { access: 'reports', forAdvertisers: true },
  '/wall': { access: 'reports', forAdvertisers: true },
  '/ads': { access: 'reports', forAdvertisers: true },
  '/regions': { access: 'reports', forAdvertisers: true },
  '/top': { access: 'reports', forAdvertisers: true },
  '/trends': { access: 'reports', forAdvertisers: true },
  '/invalid-traffic': { access: 'reports', forAdvertisers: true },
  '/billing': { access: 'money', forAdvertisers: true },
  '/clicks': { access: 'clicks', forAdvertisers: true },
  '/admin/activity': { access: 'desk' },
  '/admin/ads': { access: 'catalogue' },
  '/admin/audit': { access: 'desk' },
  '/admin/blacklist': { access: 'desk' },
  '/admin/corrections': { access: 'desk' },
  '/admin/rules': { access: 'desk' },
  '/admin/suspects': { access: 'desk' },
  '/admin': { access: 'admin' },
};

export function guardOfPage(path: string): Guarded {
  for (let page = path; page !== ''; page = page.slice(0, Math.max(0, page.lastIndexOf('/')))) {
    if (Object.hasOwn(PAGES, page)) return PAGES[page]!;
  }
  return { access: 'reports' };
}
