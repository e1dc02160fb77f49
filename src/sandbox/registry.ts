/** Apicurio Registry on Java, on loopback, in memory. */
import { mkdtemp, readdir } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { guarded, untilUp } from "./guarded.ts";
import { JAVA, registryFolder } from "./jars.ts";
import { freePort, LOOPBACK } from "./ports.ts";
import { REGISTRY_PATH, type SandboxOptions } from "./sandbox.ts";

export async function registryAnswers(url: string): Promise<boolean> {
  return Array.isArray(await (await fetch(`${url}/subjects`)).json());
}

export async function startRegistry(
  options: SandboxOptions,
): Promise<{ url: string; stop(): Promise<void> }> {
  const folder = await registryFolder(options);
  const jar = (await readdir(folder)).find((name) => name.endsWith("runner.jar")) ?? "runner.jar";
  const port = await freePort();
  const scratch = await mkdtemp(join(tmpdir(), "makogate-registry-"));
  const properties = [
    `-Dquarkus.http.host=${LOOPBACK}`,
    `-Dquarkus.http.port=${port}`,
    `-Djava.io.tmpdir=${scratch}`,
  ];
  const server = guarded([...JAVA, "-Xmx512m", ...properties, "-jar", join(folder, jar)], scratch);

  const url = `http://${LOOPBACK}:${port}${REGISTRY_PATH}`;
  await untilUp("the schema registry", server, () => registryAnswers(url), options);
  return { url, stop: server.stop };
}
