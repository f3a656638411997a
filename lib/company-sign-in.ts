// Signing in with the company's account, by OpenID Connect.

export const COMPANY_SIGN_IN_PATH = '/api/v1/company-sign-in';

/** No name with a colon can be given to an account with a password. */
export const COMPANY_PREFIX = 'sso:';
/** Who adds, changes and removes these accounts, in the audit log. */
export const COMPANY_ACTOR = 'company sign-in';

export const isCompanyAccount = (name: string): boolean => name.startsWith(COMPANY_PREFIX);

/** Why a sign-in failed. The sign-in page gets it as `?failed=`. */
export const SIGN_IN_FAILURES = ['provider_down', 'refused', 'no_role', 'expired', 'bad_answer', 'store_down'] as const;
export type SignInFailure = (typeof SIGN_IN_FAILURES)[number];
