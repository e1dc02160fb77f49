/** Does a kubelet's work for one Pod: its volumes become folders, and its container the built command. */
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { spawnCli, tempFolder } from "../support/cli.ts";

/** `get` reads an object of the Pod's namespace. */
export async function runPod({ spec }, get) {
  const [container] = spec.containers;
  const root = tempFolder();

  async function secretData(name) {
    const { data } = await get("secret", name);
    return Object.fromEntries(
      Object.entries(data).map(([key, value]) => [key, Buffer.from(value, "base64")]),
    );
  }

  function put(path, content) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.new`, content);
    renameSync(`${path}.new`, path);
  }

  async function mount(mounts) {
    for (const { name, mountPath, subPath } of mounts) {
      const { configMap, secret } = spec.volumes.find((volume) => volume.name === name);
      const data = configMap
        ? (await get("configmap", configMap.name)).data
        : await secretData(secret.secretName);
      if (subPath) put(join(root, mountPath), data[subPath]);
      else for (const [key, content] of Object.entries(data)) put(join(root, mountPath, key), content);
    }
  }
  await mount(container.volumeMounts);

  const env = {};
  for (const { name, value, valueFrom } of container.env) {
    const reference = valueFrom?.secretKeyRef;
    env[name] = reference ? `${(await secretData(reference.name))[reference.key]}` : value;
  }
  env.MAKOGATE_CONFIG = join(root, env.MAKOGATE_CONFIG);

  return {
    ...spawnCli(container.args, { env }),
    /** As a kubelet does, it leaves a subPath as it was. */
    updateVolumes: () => mount(container.volumeMounts.filter(({ subPath }) => !subPath)),
    async probe(kind) {
      const { path, port } = container[`${kind}Probe`].httpGet;
      const { containerPort } = container.ports.find(({ name }) => name === port);
      return (await fetch(`http://127.0.0.1:${containerPort}${path}`)).status;
    },
  };
}
