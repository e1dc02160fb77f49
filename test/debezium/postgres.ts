import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { guarded, untilUp } from "../../src/sandbox/guarded.ts";
import { freePort } from "../../src/sandbox/ports.ts";

const DEBIAN = "/usr/lib/postgresql";

/** A PostgreSQL with logical decoding, on loopback, until the test is over. */
export async function startPostgres() {
  const program = (name) =>
    existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).at(-1), "bin", name) : name;
  const folder = mkdtempSync(join(tmpdir(), "makogate-postgres-"));
  const port = await freePort();

  // It refuses to run as root.
  const NOBODY = 65534;
  const isRoot = process.getuid?.() === 0;
  if (isRoot) chownSync(folder, NOBODY, NOBODY);
  const unprivileged = isRoot ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
  const [command, ...args] = [
    ...unprivileged,
    program("initdb"),
    "-D",
    folder,
    "-U",
    "postgres",
    "--auth=trust",
    "--no-sync",
  ];
  execFileSync(command, args, { cwd: folder });

  const settings = [
    "wal_level=logical",
    "listen_addresses=127.0.0.1",
    "unix_socket_directories=",
    "fsync=off",
  ].flatMap((setting) => ["-c", setting]);
  const server = guarded(
    [...unprivileged, program("postgres"), "-D", folder, "-p", `${port}`, ...settings],
    folder,
  );
  onTestFinished(server.stop);
  const sql = (statement) =>
    execFileSync(program("psql"), ["-h", "127.0.0.1", "-p", `${port}`, "-U", "postgres", "-Atc", statement], {
      stdio: "pipe",
    });
  await untilUp("PostgreSQL", server, async () => Boolean(sql("select 1")), {});
  return { port, sql };
}
