import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export const API = {
  Produce: 0,
  Fetch: 1,
  Metadata: 3,
  OffsetFetch: 9,
  FindCoordinator: 10,
  JoinGroup: 11,
  Heartbeat: 12,
  SyncGroup: 14,
  ApiVersions: 18,
  InitProducerId: 22,
  AddPartitionsToTxn: 24,
  AddOffsetsToTxn: 25,
  EndTxn: 26,
  TxnOffsetCommit: 28,
  SaslAuthenticate: 36,
};

async function* frames(socket) {
  let parts = [];
  let length = 0;
  for await (const chunk of socket) {
    parts.push(chunk);
    length += chunk.length;
    while (length >= 4) {
      const size = 4 + Buffer.concat(parts, 4).readInt32BE();
      if (length < size) break;
      const all = Buffer.concat(parts);
      yield all.subarray(0, size);
      parts = [all.subarray(size)];
      length -= size;
    }
  }
}

const PACKET_BYTES = 16 << 10;

/** One direction of a link, which all connections share. Resolves when the bytes have left. */
function wire() {
  let freeAt = 0;
  return async (bytes, bitsPerSecond) => {
    // A timer fires late, and a link does not stand still for that.
    freeAt = Math.max(freeAt, performance.now() - 5) + (bytes * 8000) / bitsPerSecond;
    if (freeAt > performance.now()) await sleep(freeAt - performance.now());
  };
}

/**
 * Stands on loopback before the brokers that a test has started, and understands their framing. `hook` sees
 * each request and each answer; it may delay it, change it, or return "cut". `roundTripMs` and
 * `bitsPerSecond` make it a long or a thin link.
 */
export function kafkaProxy() {
  const servers = [];
  const sockets = new Set();
  const wires = { request: wire(), answer: wire() };
  async function carry(frame, to, side) {
    const { roundTripMs, bitsPerSecond } = proxy;
    const deliver = (bytes) =>
      roundTripMs > 0 ? setTimeout(() => to.write(bytes), roundTripMs / 2) : to.write(bytes);
    if (bitsPerSecond === undefined) return void deliver(frame);
    for (let at = 0; at < frame.length && !to.destroyed; at += PACKET_BYTES) {
      const packet = frame.subarray(at, at + PACKET_BYTES);
      await wires[side](packet.length, bitsPerSecond);
      deliver(packet);
    }
  }
  const proxy = {
    hook: undefined,
    roundTripMs: 0,
    bitsPerSecond: undefined,
    async listen(port, target) {
      const server = createServer({ noDelay: true }, (client) => {
        const broker = connect({ port: target, host: "127.0.0.1", noDelay: true });
        const apis = new Map();
        const cut = () => {
          for (const socket of [client, broker]) sockets.delete(socket.destroy());
        };
        async function pass(from, to, side) {
          sockets.add(from.on("error", cut));
          for await (const frame of frames(from)) {
            const id = frame.readInt32BE(side === "request" ? 8 : 4);
            if (side === "request") apis.set(id, frame.readInt16BE(4));
            if ((await proxy.hook?.(apis.get(id), side, frame)) === "cut") return;
            if (side === "answer") apis.delete(id);
            await carry(frame, to, side);
          }
        }
        Promise.race([pass(client, broker, "request"), pass(broker, client, "answer")]).then(cut, cut);
      });
      servers.push(server);
      await once(server.listen(port, "127.0.0.1"), "listening");
    },
    cutAll() {
      for (const socket of sockets) socket.destroy();
    },
    /** Resolves once the next such request or answer has been cut off with its connection. */
    cutNext(api, side) {
      return new Promise((resolve) => {
        proxy.hook = (seen, seenSide) => {
          if (seen !== api || seenSide !== side) return undefined;
          proxy.hook = undefined;
          resolve();
          return "cut";
        };
      });
    },
    slowDown(api, ms) {
      proxy.hook = (seen, side) => seen === api && side === "answer" && sleep(ms);
    },
    close() {
      proxy.cutAll();
      for (const server of servers) server.close();
    },
  };
  return proxy;
}
