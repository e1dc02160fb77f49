import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { freePort } from "../../src/sandbox/ports.ts";
import { API, kafkaProxy } from "./kafka-proxy.ts";

function addressBytes(port) {
  const bytes = Buffer.from("127.0.0.1....");
  bytes.writeInt32BE(port, bytes.length - 4);
  return bytes;
}

/**
 * A proxy before a single broker that does not advertise it: it puts its own port into the answers that name the
 * broker. `watch` is its hook.
 */
export async function linkTo(broker, settings = {}) {
  const [port, target] = [await freePort(), Number(broker.split(":")[1])];
  const link = Object.assign(kafkaProxy(), { brokers: [`127.0.0.1:${port}`], watch: undefined }, settings);
  link.hook = (api, side, frame) => {
    const namesBroker = side === "answer" && (api === API.Metadata || api === API.FindCoordinator);
    const at = namesBroker ? frame.indexOf(addressBytes(target)) : -1;
    if (at >= 0) addressBytes(port).copy(frame, at);
    return link.watch?.(api, side, frame);
  };
  await link.listen(port, target);
  return link;
}

/** Writes lines of `key|value` with librdkafka. It sends a batch plain where its codec would gain nothing. */
export async function kcat(broker, topic, lines, properties) {
  const settings = Object.entries({ ...properties, "enable.idempotence": true }).flatMap((pair) => [
    "-X",
    pair.join("="),
  ]);
  const running = promisify(execFile)("kcat", ["-P", "-b", broker, "-t", topic, "-K", "|", ...settings]);
  running.child.stdin.on("error", () => {}).end(`${lines.join("\n")}\n`);
  await running;
}
