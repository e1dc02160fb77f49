import { readFileSync } from "node:fs";
import type { ConnectionOptions } from "node:tls";
import { CannotRun } from "./cannot-run.ts";
import type { TlsConfig } from "./login-schema.ts";

/**
 * A secret as it is now. Its file is read at each call, so a rotation is picked up by the next connection.
 * A file that cannot be read is an error only at first; later it is in mid-rotation, and the last value serves.
 */
export function secretOf<Name extends string>(
  section: Partial<Record<Name | `${Name}File`, string>>,
  name: Name,
): () => string | undefined {
  const file = section[`${name}File`];
  if (file === undefined) return () => section[name];
  let last: string | undefined;
  const read = () => {
    try {
      last = readFileSync(file, "utf8").replace(/\r?\n$/, "") || last;
      if (last === undefined) throw Object.assign(new Error(), { code: "it is empty" });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (last === undefined)
        throw new CannotRun(
          `cannot read ${name}File "${file}": ${code === "ENOENT" ? "there is no such file" : code}.`,
        );
    }
    return last;
  };
  read();
  return read;
}

export function tlsOf(config: TlsConfig): () => ConnectionOptions {
  const [ca, cert, key, passphrase] = (["ca", "cert", "key", "passphrase"] as const).map((name) =>
    secretOf(config, name),
  );
  return () => ({
    ca: ca?.(),
    cert: cert?.(),
    key: key?.(),
    passphrase: passphrase?.(),
    rejectUnauthorized: config.verify,
  });
}
