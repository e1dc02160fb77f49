import { logUpdateStderr } from "log-update";

/** One line that changes on a terminal; elsewhere a line for each step. */
export function progressLine(): (message: string) => void {
  if (process.stderr.isTTY) return (message) => logUpdateStderr(`${message} …`);
  let last = "";
  return (message) => {
    if (!last || !message.startsWith(last)) process.stderr.write(`${message} …\n`);
    last = message.replace(/ \(.*/, "");
  };
}

export function clearProgress(): void {
  if (process.stderr.isTTY) logUpdateStderr.clear();
}
