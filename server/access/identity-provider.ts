// AdPulse's side of OpenID Connect: the code flow with state, nonce and PKCE.
import * as oidc from 'openid-client';
import type { SignInFailure } from '@/lib/company-sign-in';
import type { CompanySignInSettings } from '@/server/settings/company-sign-in';

const TIMEOUT_SECONDS = 10;
const USUAL_SCOPES = ['profile', 'email', 'groups'];
/** The answers by which a provider says that it is not working, and not that it refuses this person. */
const OUTAGES = ['server_error', 'temporarily_unavailable'];

/** What the browser keeps while it is away at the provider. */
export interface Flow {
  state: string;
  nonce: string;
  verifier: string;
  returnAddress: string;
}

export interface Person {
  issuer: string;
  subject: string;
  /** Only for showing. Two people may have the same. */
  name: string;
  groups: string[];
}

export class IdentityProvider {
  private discovering: Promise<oidc.Configuration> | undefined;

  constructor(private readonly settings: CompanySignInSettings) {}

  /** Resolves to the provider's address that the browser must open. */
  async begin(returnAddress: string): Promise<{ flow: Flow; address: string }> {
    const config = await this.discover();
    const flow = {
      state: oidc.randomState(),
      nonce: oidc.randomNonce(),
      verifier: oidc.randomPKCECodeVerifier(),
      returnAddress,
    };
    // Some providers refuse a scope that they do not know.
    const offered = config.serverMetadata().scopes_supported;
    const scopes =
      this.settings.OIDC_SCOPES?.match(/[^\s,]+/g) ?? USUAL_SCOPES.filter((scope) => offered?.includes(scope) ?? true);
    const { href } = oidc.buildAuthorizationUrl(config, {
      redirect_uri: returnAddress,
      scope: [...new Set(['openid', ...scopes])].join(' '),
      state: flow.state,
      nonce: flow.nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(flow.verifier),
      code_challenge_method: 'S256',
    });
    return { flow, address: href };
  }

  /** `search` is the query with which the provider sent the browser back. */
  async finish(flow: Flow, search: string): Promise<Person> {
    const config = await this.discover();
    const tokens = await oidc.authorizationCodeGrant(config, new URL(flow.returnAddress + search), {
      expectedState: flow.state,
      expectedNonce: flow.nonce,
      pkceCodeVerifier: flow.verifier,
    });
    const idToken = tokens.claims()!;
    // Some providers give the groups only in userinfo, and some only in the ID token.
    const hasUserinfo = config.serverMetadata().userinfo_endpoint !== undefined;
    const userinfo = hasUserinfo ? await oidc.fetchUserInfo(config, tokens.access_token, idToken.sub) : {};
    const claims: Record<string, unknown> = { ...idToken, ...userinfo };
    const textsOf = (values: unknown[]): string[] =>
      values.filter((value) => typeof value === 'string' && value) as string[];
    return {
      issuer: idToken.iss,
      subject: idToken.sub,
      name: textsOf([claims.preferred_username, claims.email, claims.name])[0] ?? idToken.sub,
      groups: textsOf([claims[this.settings.OIDC_GROUPS_CLAIM]].flat()),
    };
  }

  /** It is asked at each sign-in, so that nobody is sent to a provider that is down. */
  private discover(): Promise<oidc.Configuration> {
    const { OIDC_ISSUER, OIDC_CLIENT_ID, OIDC_CLIENT_SECRET } = this.settings;
    const issuer = new URL(OIDC_ISSUER!);
    const execute = [
      oidc.enableNonRepudiationChecks,
      ...(issuer.protocol === 'http:' ? [oidc.allowInsecureRequests] : []),
    ];
    this.discovering ??= oidc
      .discovery(issuer, OIDC_CLIENT_ID!, undefined, authenticationBy(OIDC_CLIENT_SECRET), {
        execute,
        timeout: TIMEOUT_SECONDS,
      })
      .finally(() => (this.discovering = undefined));
    return this.discovering;
  }
}

/** The standard's default is Basic, but a provider may take the secret only in the body. */
function authenticationBy(secret: string | undefined): oidc.ClientAuth {
  if (secret === undefined) return oidc.None();
  return (server, ...request) => {
    const takesBasic = server.token_endpoint_auth_methods_supported?.includes('client_secret_basic') ?? true;
    return (takesBasic ? oidc.ClientSecretBasic : oidc.ClientSecretPost)(secret)(server, ...request);
  };
}

/** For an error of `begin` or `finish`. */
export function failureOf(error: unknown): SignInFailure {
  if (error instanceof oidc.AuthorizationResponseError) {
    if (OUTAGES.includes(error.error)) return 'provider_down';
    return /^(invalid|unauthorized|unsupported)_/.test(error.error) ? 'bad_answer' : 'refused';
  }
  if (error instanceof oidc.ResponseBodyError && error.error === 'invalid_grant') return 'expired';
  const { code, cause } = error as { code?: string; cause?: unknown };
  const isUnreachable = (error instanceof TypeError && code === undefined) || code === 'OAUTH_TIMEOUT';
  return isUnreachable || (cause instanceof Response && cause.status >= 500) ? 'provider_down' : 'bad_answer';
}

/** For the log. The error itself may hold tokens. */
export function describeFailure(error: unknown): string {
  const { message, cause, error: code, error_description: description } = error as Error & Record<string, unknown>;
  const inner =
    cause instanceof Response ? `HTTP ${cause.status} from ${cause.url}` : cause instanceof Error && cause.message;
  const challenge = error instanceof oidc.WWWAuthenticateChallengeError && error.cause[0]?.parameters.error;
  return [message, code, description, challenge, inner].filter(Boolean).join(': ');
}
