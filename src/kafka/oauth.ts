/**
 * Tokens by OAuth's client credentials grant, which is one request. kafkajs fetches no token itself, and asks for one
 * on every connection, so one is kept and shared here.
 */
import { CODE, KafkaError } from "./errors.ts";

export interface OAuthOptions {
  readonly tokenUrl: string;
  readonly clientId: string;
  readonly clientSecret: () => string | undefined;
  readonly scope?: string | undefined;
  readonly timeoutMs: number;
}

/** Renewed well before it expires, so that there is time to try again. */
const RENEW_AT = 0.7;
const DEFAULT_LIFETIME_S = 300;

export class TokenSource {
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

  /** After a broker has refused it. */
  forget(): void {
    this.current = undefined;
  }

  private async fetch(): Promise<string> {
    const { tokenUrl, clientId, clientSecret, scope, timeoutMs } = this.options;
    const credentials = [clientId, clientSecret() ?? ""].map(encodeURIComponent).join(":");
    const began = Date.now();
    const response = await fetch(tokenUrl, {
      method: "POST",
      headers: { authorization: `Basic ${Buffer.from(credentials).toString("base64")}` },
      body: new URLSearchParams({ grant_type: "client_credentials", ...(scope && { scope }) }),
      signal: AbortSignal.timeout(timeoutMs),
    }).catch((error: Error & { cause?: Error }) => {
      throw new KafkaError(`the token endpoint does not answer: ${error.cause?.message || error.message}`);
    });

    const body = (await response.json().catch(() => undefined)) as
      | { access_token?: unknown; expires_in?: unknown }
      | undefined;
    const value = body?.access_token;
    if (!response.ok || typeof value !== "string") {
      const code =
        response.status === 400 || response.status === 401 ? CODE.SASL_AUTHENTICATION_FAILED : undefined;
      throw new KafkaError(`the token endpoint answered with status ${response.status} and no token`, code);
    }
    const lifetime = 1000 * (Number(body?.expires_in) || DEFAULT_LIFETIME_S);
    this.current = { value, renewAt: began + RENEW_AT * lifetime, expiresAt: began + lifetime };
    return value;
  }
}
