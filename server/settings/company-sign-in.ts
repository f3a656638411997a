import { z } from 'zod';
import { ACCOUNT_ROLES, type AccountRole } from '@/lib/accounts';
import { isLoopback } from '@/server/addresses';

export interface GroupRole {
  group: string;
  role: AccountRole;
  advertiser: string | null;
}

const MAX_ADVERTISER_LENGTH = 255;
const EXAMPLE = 'must be pairs such as it=admin,fraud=analyst,acme=advertiser:Acme, or a JSON array of such pairs';

/** The client's secret and people's tokens travel to this address. */
function isSafeIssuer(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && (url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url.hostname)));
}

/** A group from LDAP has commas and equals signs in its name, so the pairs may also be a JSON array. */
function splitPairs(text: string): string[] | undefined {
  if (!text.startsWith('[')) return text.split(',');
  try {
    return z.array(z.string()).parse(JSON.parse(text));
  } catch {
    return undefined;
  }
}

function readGroupRoles(text: string, context: z.RefinementCtx): GroupRole[] {
  function refuse(message: string): never {
    context.addIssue({ code: 'custom', message });
    return z.NEVER;
  }
  const pairs = splitPairs(text.trim())?.filter((pair) => pair.trim());
  if (!pairs?.length) return refuse(EXAMPLE);
  const roles: GroupRole[] = [];
  for (const pair of pairs) {
    const [, group, name, advertiser = null] = /^(.+?)\s*=\s*([\w-]+)(?:\s*:\s*(.+))?$/.exec(pair.trim()) ?? [];
    if (group === undefined) return refuse(`${EXAMPLE}; "${pair.trim()}" is not one`);
    const role = ACCOUNT_ROLES.find((each) => each === name!.toLowerCase());
    if (!role) return refuse(`gives "${group}" the role "${name}", which is none of ${ACCOUNT_ROLES.join(', ')}`);
    if ((role === 'advertiser') !== (advertiser !== null) || (advertiser?.length ?? 0) > MAX_ADVERTISER_LENGTH)
      return refuse(`must name an advertiser for that role and for no other, as in ${group}=advertiser:Acme`);
    if (roles.some((each) => each.group === group)) return refuse(`names the group "${group}" twice`);
    roles.push({ group, role, advertiser });
  }
  return roles;
}

export const companySignInSettings = {
  OIDC_ISSUER: z
    .string()
    .trim()
    .refine(isSafeIssuer, 'must be an https address, such as https://id.example.com; http works only on loopback')
    .refine((text) => !text.includes('/.well-known/'), 'must be the issuer itself, without /.well-known/…')
    .optional(),
  OIDC_CLIENT_ID: z.string().trim().optional(),
  OIDC_CLIENT_SECRET: z.string().trim().optional(),
  OIDC_ROLES: z.string().transform(readGroupRoles).optional(),
  OIDC_GROUPS_CLAIM: z.string().trim().default('groups'),
  OIDC_SCOPES: z.string().optional(),
};

export type CompanySignInSettings = z.output<z.ZodObject<typeof companySignInSettings>>;

export function checkCompanySignIn(settings: CompanySignInSettings, context: z.RefinementCtx): void {
  const needed = ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_ROLES'] as const;
  const given = needed.find((name) => settings[name] !== undefined);
  if (!given) return;
  for (const name of needed.filter((each) => settings[each] === undefined))
    context.addIssue({ code: 'custom', path: [name], message: `is needed, since ${given} is set` });
}
