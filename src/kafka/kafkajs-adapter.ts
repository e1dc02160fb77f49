/**
 * The only file that touches kafkajs, which makes the connections and encodes most requests. It reaches
 * past the public API, so the version is pinned exactly and `kafkajs-adapter.test.ts` fails if any of this moves.
 */
import net from "node:net";
import tls from "node:tls";
import kafkajs from "kafkajs";
import type { Calls } from "./calls.ts";
import { CODE, KafkaError } from "./errors.ts";
import { FrameReader } from "./frames.ts";
import type { TokenSource } from "./oauth.ts";
import { QuotaNotice } from "./quota.ts";
import { type Api, OWN_APIS, type Request, type Throttled } from "./requests.ts";
import { RequestWriter } from "./wire.ts";

/** Secrets are asked for at each login, so that rotated ones are picked up. */
export type Login =
  | {
      readonly mechanism: "plain" | "scram-sha-256" | "scram-sha-512";
      readonly username: () => string | undefined;
      readonly password: () => string | undefined;
    }
  | {
      readonly mechanism: "oauthbearer";
      readonly tokens: TokenSource;
      readonly extensions: Readonly<Record<string, string>>;
    };

export interface ConnectionOptions {
  readonly clientId: string;
  readonly tls?: (() => tls.ConnectionOptions) | undefined;
  readonly login?: Login | undefined;
  readonly timeouts: { readonly connection: number; readonly request: number };
  readonly warn: (message: string) => void;
}

/** The first connection to an address failed, so that there may be no broker at it at all. */
export class Unreachable extends KafkaError {}

/** A broker took the connection, and then sent not a byte for as long as a request may take. */
export class Silence extends KafkaError {}

export interface Broker {
  call<Name extends keyof Calls>(
    name: Name,
    request: Parameters<Calls[Name]>[0],
  ): Promise<ReturnType<Calls[Name]>>;
  send<Answer extends Throttled>(request: Request<Answer>): Promise<Answer>;
}

interface Exchange {
  request: Api;
  response: { decode(data: Buffer): unknown; parse(decoded: unknown): unknown };
}

interface InnerRequest {
  requestTimeout: number;
  timeoutRequest(): void;
}

interface InnerConnection {
  clientId: string;
  socket: net.Socket;
  chunks: Buffer[];
  bytesBuffered: number;
  connect(): Promise<unknown>;
  authenticate(): Promise<void>;
  failIfNotConnected(): void;
  nextCorrelationId(): number;
  processData(data: Buffer): void;
  requestQueue: {
    pending: unknown[];
    scheduleCheckPendingRequests(): void;
    /** Holds later requests back for so long. kafkajs calls it with what its own requests are answered. */
    maybeThrottle(ms: number | undefined, apiName?: string): void;
    throttledUntil: number;
    createSocketRequest(pushed: unknown): InnerRequest;
    push(request: {
      entry: object;
      expectResponse: true;
      requestTimeout?: number;
      sendRequest(): void;
    }): void;
  };
}

interface InnerPool {
  pool: InnerConnection[];
  send(exchange: Exchange): Promise<unknown>;
  getConnectionByRequest(exchange: { request: Api }): Promise<InnerConnection>;
}

type InnerBroker = Record<keyof Calls, (request: unknown) => Promise<unknown>> & {
  connect(): Promise<void>;
  versions: Record<number, { minVersion: number; maxVersion: number } | undefined>;
};

interface InnerCluster {
  rootLogger: unknown;
  connectionPoolBuilder: { build(address: { host: string; port: number }): Promise<InnerPool> };
  brokerPool: { createBroker(options: { connectionPool: InnerPool; logger: unknown }): InnerBroker };
}

/** kafkajs fails these as a whole for one topic's error, and does not say which. We read the codes. */
const ITEM_BY_ITEM = new Set([
  "Metadata",
  "DescribeConfigs",
  "CreateTopics",
  "ListOffsets",
  "AddPartitionsToTxn",
]);

const asItIs = (decoded: unknown) => decoded;

const frameReaders = new WeakMap<net.Socket, FrameReader>();

function patchConnection(connection: InnerConnection, quota: QuotaNotice): void {
  // Left alone, this runs a 1 ms timer on every idle connection.
  const queue = connection.requestQueue;
  const schedule = queue.scheduleCheckPendingRequests.bind(queue);
  queue.scheduleCheckPendingRequests = () => {
    if (queue.pending.length > 0) schedule();
  };

  // It times the whole answer. On a thin link that takes long, and under a quota the broker has said that it will wait.
  const create = queue.createSocketRequest.bind(queue);
  queue.createSocketRequest = (pushed) => {
    const request = create(pushed);
    const timeOut = request.timeoutRequest.bind(request);
    // It is called again every 100 ms.
    request.timeoutRequest = () => {
      const silentSince = Math.max(frameReaders.get(connection.socket)?.heardAt ?? 0, queue.throttledUntil);
      if (Date.now() - silentSince > request.requestTimeout) timeOut();
    };
    return request;
  };

  const throttle = queue.maybeThrottle.bind(queue);
  queue.maybeThrottle = (ms, apiName) => {
    throttle(ms);
    if (ms) quota.note(ms, apiName);
  };

  // Concurrent sends on a closed connection would each open a socket, and an orphan later drops the live one.
  const connect = connection.connect.bind(connection);
  let attempt: Promise<unknown> | undefined;
  connection.connect = () => {
    attempt ??= connect().finally(() => {
      attempt = undefined;
    });
    return attempt;
  };

  // It would copy each whole answer once more, to join it to the nothing that the last one left.
  const processData = connection.processData.bind(connection);
  connection.processData = (frame) => {
    if (connection.bytesBuffered === 0) connection.chunks = [];
    processData(frame);
  };
}

/** What the connection's own `send` does, without copying the body twice. */
async function exchange<Answer extends Throttled>(
  pool: InnerPool,
  { body, decode, silenceMs, ...api }: Request<Answer>,
): Promise<Answer> {
  const connection = await pool.getConnectionByRequest({ request: api });
  await connection.authenticate();
  connection.failIfNotConnected();

  const correlationId = connection.nextCorrelationId();
  const header = new RequestWriter().int16(api.apiKey).int16(api.apiVersion).int32(correlationId);
  const parts = [header.string(connection.clientId).finish(), ...body];
  const size = new RequestWriter().int32(parts.reduce((sum, { length }) => sum + length, 0)).finish();
  function sendRequest(): void {
    const { socket } = connection;
    socket.cork();
    for (const part of [size, ...parts]) socket.write(part);
    socket.uncork();
  }
  const { payload } = await new Promise<{ payload: Buffer }>((resolve, reject) => {
    const entry = { ...api, correlationId, resolve, reject };
    connection.requestQueue.push({ entry, expectResponse: true, requestTimeout: silenceMs, sendRequest });
  });
  const answer = decode(payload);
  connection.requestQueue.maybeThrottle(answer.throttleMs, api.apiName);
  return answer;
}

function translate(error: unknown, what: string): KafkaError {
  if (error instanceof KafkaError) return error;
  const { name, code, message = "" } = error as { name?: string; code?: unknown; message?: string };
  if (name === "KafkaJSRequestTimeoutError") return new Silence(`${what}: ${message}`);
  const isRefusedLogin = /SASL/.test(`${name} ${message}`) && !/connect|timed out/i.test(message);
  const isMissingApi = name === "KafkaJSServerDoesNotSupportApiKey";
  const known = isRefusedLogin
    ? CODE.SASL_AUTHENTICATION_FAILED
    : isMissingApi
      ? CODE.UNSUPPORTED_VERSION
      : undefined;
  return new KafkaError(`${what}: ${message}`, known ?? (typeof code === "number" ? code : undefined));
}

function saslFor(login: Login): kafkajs.SASLOptions | kafkajs.Mechanism {
  if (login.mechanism !== "oauthbearer") {
    return {
      mechanism: login.mechanism as "plain",
      get username() {
        return login.username() ?? "";
      },
      get password() {
        return login.password() ?? "";
      },
    };
  }
  // kafkajs's own takes the broker's refusal, which comes as a challenge (RFC 7628), for a success.
  return {
    mechanism: login.mechanism,
    authenticationProvider: ({ saslAuthenticate }) => ({
      async authenticate() {
        const pairs = Object.entries({ auth: `Bearer ${await login.tokens.token()}`, ...login.extensions });
        const message = Buffer.from(
          `n,,\x01${pairs.map(([key, value]) => `${key}=${value}\x01`).join("")}\x01`,
        );
        const challenge = await saslAuthenticate({
          request: { encode: () => new RequestWriter().bytes(message).finish() },
          response: { decode: (data) => data.subarray(4), parse: (data) => data },
        });
        if (!challenge || challenge.length === 0) return;
        login.tokens.forget();
        throw new KafkaError("the broker refuses the token", CODE.SASL_AUTHENTICATION_FAILED);
      },
    }),
  };
}

/** All the sockets of one session, so that they can be ended together and for good. */
export class Connections {
  private readonly cluster: InnerCluster;
  private readonly sockets = new Set<net.Socket>();
  private readonly tls: ConnectionOptions["tls"];
  private readonly quota: QuotaNotice;
  private closed = false;

  constructor({ clientId, timeouts, tls, login, warn }: ConnectionOptions) {
    this.tls = tls;
    this.quota = new QuotaNotice(clientId, warn);
    const kafka = new kafkajs.Kafka({
      clientId,
      brokers: [],
      sasl: login && saslFor(login),
      reauthenticationThreshold: 2000,
      connectionTimeout: timeouts.connection,
      requestTimeout: timeouts.request,
      logLevel: kafkajs.logLevel.NOTHING,
      logCreator: () => () => {},
      socketFactory: ({ host, port, onConnect }) => this.openSocket(host, port, onConnect),
    });
    // A consumer hands its cluster to its assigners at once. The consumer itself is never run.
    let handedOver: unknown;
    const takeCluster = ({ cluster }: { cluster: unknown }) => {
      handedOver = cluster;
      return {} as kafkajs.Assigner;
    };
    kafka.consumer({ groupId: "unused", allowAutoTopicCreation: false, partitionAssigners: [takeCluster] });
    this.cluster = handedOver as InnerCluster;
  }

  /** Connects on first use. Fetches have a socket of their own; all other requests share one. */
  broker(host: string, port: number): Broker {
    let connected: Promise<[InnerBroker, InnerPool]> | undefined;
    let wasReached = false;
    const use = async <T>(
      name: string,
      request: (broker: InnerBroker, pool: InnerPool) => Promise<unknown>,
    ) => {
      try {
        connected ??= this.connect(host, port);
        const inner = await connected;
        wasReached = true;
        return (await request(...inner)) as T;
      } catch (error) {
        const failure = translate(error, `${name} at ${host}:${port}`);
        throw wasReached ? failure : new Unreachable(failure.message, failure.code);
      }
    };
    return {
      call: (name, request) => use(name, (broker) => broker[name](request)),
      send: (request) => use(request.apiName, (_, pool) => exchange(pool, request)),
    };
  }

  /** kafkajs's own `disconnect` waits for requests in flight, and any later request connects again. */
  close(): void {
    this.closed = true;
    for (const socket of this.sockets) socket.destroy(new Error("the session has ended"));
  }

  private async connect(host: string, port: number): Promise<[InnerBroker, InnerPool]> {
    const { connectionPoolBuilder, brokerPool, rootLogger } = this.cluster;
    const pool = await connectionPoolBuilder.build({ host, port });
    for (const connection of pool.pool) patchConnection(connection, this.quota);
    const send = pool.send.bind(pool);
    pool.send = (exchange) =>
      send(
        ITEM_BY_ITEM.has(exchange.request.apiName)
          ? { ...exchange, response: { ...exchange.response, parse: asItIs } }
          : exchange,
      );

    const broker = brokerPool.createBroker({ connectionPool: pool, logger: rootLogger });
    await broker.connect();
    for (const { apiName, apiKey, apiVersion } of OWN_APIS) {
      const range = broker.versions[apiKey];
      if (!range || apiVersion < range.minVersion || apiVersion > range.maxVersion) {
        throw new KafkaError(
          `the broker at ${host}:${port} does not offer ${apiName} version ${apiVersion}`,
          CODE.UNSUPPORTED_VERSION,
        );
      }
    }
    return [broker, pool];
  }

  private openSocket(host: string, port: number, onConnect: () => void): net.Socket {
    if (this.closed) throw new Error("the session has ended");
    const servername = net.isIP(host) ? undefined : host;
    const onread = new FrameReader(
      (frame) => socket.emit("data", frame),
      () => socket.destroy(new Error("the answer is not Kafka's")),
    );
    const address = { host, port, onread };
    const socket: net.Socket = this.tls
      ? tls.connect({ ...this.tls(), ...address, servername }, onConnect)
      : net.connect(address, onConnect);
    socket.setNoDelay(true).setKeepAlive(true, 60_000);
    frameReaders.set(socket, onread);
    this.sockets.add(socket);
    return socket.once("close", () => this.sockets.delete(socket));
  }
}
