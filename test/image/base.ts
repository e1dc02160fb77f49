/**
 * A stand-in for the Dockerfile's base, so that no container registry is needed: Node 24, npm, a shell and the
 * few programs that the Dockerfile calls, copied from this machine. It has no compiler.
 */
import { cpSync, existsSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { outputOf, program } from "../package/programs.ts";

const BUNDLE = "/etc/ssl/certs/ca-certificates.crt";
/** The parts of glibc that a prebuilt addon may load although Node does not. */
const FOR_ADDONS = ["libdl.so.2", "libm.so.6", "libpthread.so.0", "librt.so.1", "libgcc_s.so.1"];

export const BASE_ENVIRONMENT = ["PATH=/usr/local/bin:/usr/bin:/bin", `NODE_EXTRA_CA_CERTS=${BUNDLE}`];

export async function fillBase(root) {
  const node = realpathSync(process.env.NODE_24 ?? process.execPath);
  if (!(await outputOf([node, "--version"])).startsWith("v24."))
    throw new Error("These tests need Node 24. Run them on it, or set NODE_24 to the path of its `node`.");
  const prefix = resolve(node, "../..");
  const copy = (from, to = from) => cpSync(from, join(root, to), { recursive: true, dereference: true });

  const programs = [
    [node, "/usr/local/bin/node"],
    ["/bin/sh", "/bin/sh"],
    ...["env", "chmod", "ln", "install"].map((name) => [program(name, "coreutils"), `/usr/bin/${name}`]),
  ];
  for (const [from, to] of programs) {
    copy(from, to);
    for (const [library] of (await outputOf(["ldd", from])).matchAll(/\/\S+/g)) {
      const isOwn = library.startsWith(`${prefix}/bin/../`);
      copy(library, isOwn ? library.replace(prefix, "/usr/local") : library);
      if (library.endsWith("/libc.so.6")) for (const name of FOR_ADDONS) copy(join(dirname(library), name));
    }
  }

  copy(join(prefix, "lib/node_modules/npm"), "/usr/local/lib/node_modules/npm");
  for (const name of ["npm", "npx"])
    symlinkSync(`../lib/node_modules/npm/bin/${name}-cli.js`, join(root, "usr/local/bin", name));
  if (existsSync(BUNDLE)) copy(BUNDLE);
  for (const folder of ["etc", "root", "tmp", "proc"]) mkdirSync(join(root, folder), { recursive: true });
  writeFileSync(
    join(root, "etc/passwd"),
    "root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n",
  );
}
