import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { freePort, LOOPBACK } from "../../src/sandbox/ports.ts";

test("a port that is handed out can be bound, and no other process gets it before that", async () => {
  const port = await freePort();
  const other = `import("./dist/sandbox/ports.js").then(({ reserve }) => reserve(${port})).then(String).then(console.log)`;
  expect((await promisify(execFile)(process.execPath, ["-e", other])).stdout).toBe("false\n");

  const server = createServer().listen(port, LOOPBACK);
  await once(server, "listening");
  server.close();
});
