import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export const API = {
  Produce: 0,
  Fetch: 1,
  OffsetFetch: 9,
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

/**
 * Stands on loopback before the brokers that a test has started, and understands their framing. `hook` sees
 * each request and each answer; it may delay it, change it, or return "cut".
 */
export function kafkaProxy() {
  const servers = [];
  const sockets = new Set();
  const proxy = {
    hook: undefined,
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
            to.write(frame);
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
