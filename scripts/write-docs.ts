import { writeFileSync } from "node:fs";
import { referenceFiles } from "./reference.ts";

for (const [path, text] of referenceFiles()) writeFileSync(path, text);
