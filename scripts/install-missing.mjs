// Lets `npm start` and `npm test` work on a bare clone, and after a pull that changed the lock file.
import { spawnSync } from "node:child_process";
import { statSync } from "node:fs";

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
const installed = changedAt("node_modules/.package-lock.json");

if (installed === undefined || changedAt("package-lock.json") > installed + 5000) {
  console.error("Installing dependencies …");
  const { status } = spawnSync("npm ci --include=dev --ignore-scripts --loglevel=error", {
    shell: true,
    stdio: ["ignore", 2, 2],
  });
  process.exit(status ?? 1);
}
