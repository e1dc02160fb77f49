/** `npm run dashboards` */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { DASHBOARDS } from "./dashboards.ts";

for (const [path, dashboard] of DASHBOARDS) writeFileSync(path, JSON.stringify(dashboard, null, 2));
execFileSync("biome", ["format", "--write", ...DASHBOARDS.keys()], { stdio: "inherit" });
