// A real OpenID Connect provider on loopback. Its own sign-in page loads a font from the internet, so it gets another.
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import Provider from 'oidc-provider';

const CLIENT = { client_id: 'adpulse', client_secret: 'a secret: with + signs' };
const KEY = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' });
const FORM = `<!doctype html><title>Provider</title><form><input name="subject" aria-label="Subject">
  <button formmethod="post">Log in</button><button formmethod="post" name="cancel" value="1">Cancel</button></form>`;

/**
 * `people` maps each subject to its claims, and may be changed. It is on `localhost`, so that for a browser it is another
 * site than 127.0.0.1. Call `allow` with AdPulse's address before signing in.
 */
export async function startProvider(people, { groupsInIdToken = false } = {}) {
  let answer;
  const state = { fault: undefined, requests: [] };
  const server = createServer((request, response) => {
    state.requests.push(new URL(request.url, issuer));
    if (!state.fault?.(request, response)) void answer(request, response);
  });
  await once(server.listen(0, 'localhost'), 'listening');
  const issuer = `http://localhost:${server.address().port}`;

  function allow(...sites) {
    const provider = new Provider(issuer, {
      clients: [{ ...CLIENT, redirect_uris: sites.map((site) => `${site}/api/v1/company-sign-in/callback`) }],
      jwks: { keys: [KEY] },
      cookies: { keys: ['for tests'] },
      claims: { profile: ['preferred_username'], email: ['email'], groups: ['groups'] },
      conformIdTokenClaims: !groupsInIdToken,
      features: { devInteractions: { enabled: false }, userinfo: { enabled: !groupsInIdToken } },
      pkce: { required: () => true },
      ttl: { Interaction: 600, Session: 600, Grant: 600, AccessToken: 600, IdToken: 600 },
      findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
      renderError: (context, error) => void (context.body = error),
    });
    const callback = provider.callback();
    answer = async (request, response) => {
      if (!request.url.startsWith('/interaction/')) return callback(request, response);
      if (request.method === 'GET') return response.setHeader('Content-Type', 'text/html').end(FORM);
      const form = new URLSearchParams(String(Buffer.concat(await request.toArray())));
      if (form.has('cancel')) return provider.interactionFinished(request, response, { error: 'access_denied' });
      const accountId = form.get('subject');
      const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
      grant.addOIDCScope((await provider.interactionDetails(request, response)).params.scope);
      const result = { login: { accountId }, consent: { grantId: await grant.save() } };
      return provider.interactionFinished(request, response, result);
    };
  }

  return {
    issuer,
    allow,
    requests: state.requests,
    env: { OIDC_ISSUER: issuer, OIDC_CLIENT_ID: CLIENT.client_id, OIDC_CLIENT_SECRET: CLIENT.client_secret },
    /** `fault` returns true when it has dealt with the request in the provider's place. */
    fail: (fault?) => void (state.fault = fault),
    stop: () => void server.close().closeAllConnections(),
  };
}
