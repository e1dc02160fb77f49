import { readFileSync } from "node:fs";
import { join } from "node:path";

/** Public register data and other projects' fixtures, which are not part of this repository. */
export const corpusPath = (...parts) => join(process.env.MAKOGATE_CORPUS, ...parts);

export const corpusText = (path) => readFileSync(corpusPath(path), "utf8");

export const corpusLines = (path) => corpusText(path).split(/\r?\n/).filter(Boolean);
