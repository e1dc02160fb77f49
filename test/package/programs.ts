/** Runs the programs that the tests of the package, the image and the chart need. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** The path of a program on PATH. `source` says where to get it. */
export function program(name, source) {
  const path = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
  if (!path) throw new Error(`These tests need ${name} on PATH. Install ${source}.`);
  return path;
}

export function start([command, ...args], { input = "", ...options } = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {}).end(input);
  return { child, output, ended: once(child, "close").then(([code]) => ({ code, ...output })) };
}

/** What the command printed. Throws unless it exits with 0. */
export async function outputOf(command, options = {}) {
  const { code, stdout, stderr } = await start(command, options).ended;
  if (code !== 0) throw new Error(`${command.join(" ")} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}
