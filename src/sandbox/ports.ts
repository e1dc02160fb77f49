import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { type EventEmitter, once } from "node:events";
import { createServer } from "node:net";

export const LOOPBACK = "127.0.0.1";

async function listens(socket: EventEmitter): Promise<boolean> {
  try {
    await once(socket, "listening");
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") return false;
    throw error;
  }
}

/**
 * Seconds pass until a server binds it, and another process may look for a port meanwhile. So this one keeps the UDP
 * port of the same number for as long as it lives, and whoever cannot have that looks further.
 */
export async function reserve(port: number): Promise<boolean> {
  const claim = createSocket("udp4").bind(port, LOOPBACK).unref();
  if (await listens(claim)) {
    const probe = createServer().listen(port, LOOPBACK);
    if (await listens(probe)) return once(probe.close(), "close").then(() => true);
  }
  claim.close();
  return false;
}

/** From below the range that systems use for outgoing connections, one of which could else take it first. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(20_000, 32_000);
    if (await reserve(port)) return port;
  }
}
