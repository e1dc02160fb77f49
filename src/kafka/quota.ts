/** Tells the user that it is a quota that slows makogate down, and which. */

const QUIET_MS = 30_000;

/** A broker does not say which quota it applies. The one on requests can hit any of them. */
const QUOTAS: Readonly<Record<string, string>> = {
  Produce: "producer_byte_rate (or request_percentage)",
  Fetch: "consumer_byte_rate (or request_percentage)",
};

export class QuotaNotice {
  private readonly clientId: string;
  private readonly warn: (message: string) => void;
  private saidAt = Number.NEGATIVE_INFINITY;

  constructor(clientId: string, warn: (message: string) => void) {
    this.clientId = clientId;
    this.warn = warn;
  }

  note(throttleMs: number, apiName = ""): void {
    if (performance.now() - this.saidAt < QUIET_MS) return;
    this.saidAt = performance.now();
    this.warn(
      `a quota slows makogate down: a broker asks it to wait ${throttleMs} ms. To go faster, raise ${QUOTAS[apiName] ?? "request_percentage"} for its user or for the client ID "${this.clientId}".`,
    );
  }
}
