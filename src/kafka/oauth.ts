/**
 * Tokens by OAuth's client credentials grant, which is one request. kafkajs fetches no token itself, and asks for one
 * on every connection, so one is kept and shared here.
 */
import { CODE, KafkaError } from "./errors.ts";

export interface TokenSource {
  token(): Promise<string>;
  /** After a broker has refused it. */
  forget(): void;
}

export interface OAuthOptions {
  readonly tokenUrl: string;
  readonly clientId: string | undefined;
  /** The client proves who it is with one of these two. An assertion is a JWT that another party issued (RFC 7523). */
  readonly clientSecret: () => string | undefined;
  readonly assertion: () => string | undefined;
  readonly scope: string | undefined;
  readonly audience: string | undefined;
  readonly timeoutMs: number;
}

/** Renewed well before it expires, so that there is time to try again. */
const RENEW_AT = 0.7;
const DEFAULT_LIFETIME_S = 300;

const JWT_ASSERTION = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer";

function tokenRequest(options: OAuthOptions): RequestInit {
  const { clientId, scope, audience } = options;
  const form = { grant_type: "client_credentials", ...(scope && { scope }), ...(audience && { audience }) };
  const assertion = options.assertion();
  if (assertion === undefined) {
    const credentials = [clientId ?? "", options.clientSecret() ?? ""].map(encodeURIComponent).join(":");
    return {
      headers: { authorization: `Basic ${Buffer.from(credentials).toString("base64")}` },
      body: new URLSearchParams(form),
    };
  }
  return {
    // A redirect would take the body, and so the assertion, to any other host.
    redirect: "manual",
    body: new URLSearchParams({
      ...form,
      ...(clientId && { client_id: clientId }),
      client_assertion_type: JWT_ASSERTION,
      client_assertion: assertion,
    }),
  };
}

export class TokenEndpoint implements TokenSource {
  private readonly options: OAuthOptions;
  private current: { value: string; renewAt: number; expiresAt: number } | undefined;
  private fetching: Promise<string> | undefined;

  constructor(options: OAuthOptions) {
    this.options = options;
  }

  async token(): Promise<string> {
    const { current } = this;
    if (current && Date.now() < current.renewAt) return current.value;
    this.fetching ??= this.fetch().finally(() => {
      this.fetching = undefined;
    });
    return this.fetching.catch((error: unknown) => {
      if (current && Date.now() < current.expiresAt) return current.value;
      throw error;
    });
  }

  forget(): void {
    this.current = undefined;
  }

  private async fetch(): Promise<string> {
    const { tokenUrl, timeoutMs } = this.options;
    const began = Date.now();
    const response = await fetch(tokenUrl, {
      ...tokenRequest(this.options),
      method: "POST",
      signal: AbortSignal.timeout(timeoutMs),
    }).catch((error: Error & { cause?: Error }) => {
      throw new KafkaError(`the token endpoint does not answer: ${error.cause?.message || error.message}`);
    });

    const body = (await response.json().catch(() => undefined)) as
      | { access_token?: unknown; expires_in?: unknown; error?: unknown }
      | undefined;
    const value = body?.access_token;
    if (!response.ok || typeof value !== "string") {
      const code =
        response.status === 400 || response.status === 401 ? CODE.SASL_AUTHENTICATION_FAILED : undefined;
      // Only OAuth's error code: the description beside it may quote the request.
      const why =
        typeof body?.error === "string" && /^[a-z_]{1,40}$/.test(body.error) ? body.error : "no token";
      throw new KafkaError(`the token endpoint answered with status ${response.status} and ${why}`, code);
    }
    const lifetime = 1000 * (Number(body?.expires_in) || DEFAULT_LIFETIME_S);
    this.current = { value, renewAt: began + RENEW_AT * lifetime, expiresAt: began + lifetime };
    return value;
  }
}
