/** Does a kubelet's work for one Pod: its volumes become folders, and its container the built command. */
import { mkdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { spawnCli, tempFolder } from "../support/cli.ts";

/** `get` reads an object of the Pod's namespace. `kubectl` is needed only for a projected token. */
export async function runPod({ spec }, get, kubectl = undefined) {
  const [container] = spec.containers;
  const root = tempFolder();

  async function secretData(name) {
    const { data } = await get("secret", name);
    return Object.fromEntries(
      Object.entries(data).map(([key, value]) => [key, Buffer.from(value, "base64")]),
    );
  }

  async function tokenData({ sources: [{ serviceAccountToken }] }) {
    const { path, audience, expirationSeconds } = serviceAccountToken;
    const request = [spec.serviceAccountName, `--audience=${audience}`, `--duration=${expirationSeconds}s`];
    return { [path]: await kubectl(["create", "token", ...request]) };
  }

  async function dataOf({ configMap, secret, projected, emptyDir, persistentVolumeClaim }) {
    if (emptyDir || persistentVolumeClaim) return {};
    if (configMap) return (await get("configmap", configMap.name)).data;
    return projected ? tokenData(projected) : secretData(secret.secretName);
  }

  function put(path, content) {
    writeFileSync(`${path}.new`, content);
    renameSync(`${path}.new`, path);
  }

  async function mount(mounts) {
    for (const { name, mountPath, subPath } of mounts) {
      const data = await dataOf(spec.volumes.find((volume) => volume.name === name));
      mkdirSync(join(root, subPath ? dirname(mountPath) : mountPath), { recursive: true });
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
  const inRoot = (text) =>
    container.volumeMounts.some(({ mountPath }) => text.startsWith(mountPath)) ? join(root, text) : text;
  for (const name of Object.keys(env)) env[name] = inRoot(env[name]);

  return {
    ...spawnCli(container.args.map(inRoot), { env }),
    inRoot,
    /** As a kubelet does, it leaves a subPath as it was. */
    updateVolumes: () => mount(container.volumeMounts.filter(({ subPath }) => !subPath)),
    async probe(kind) {
      const { path, port } = container[`${kind}Probe`].httpGet;
      const { containerPort } = container.ports.find(({ name }) => name === port);
      return (await fetch(`http://127.0.0.1:${containerPort}${path}`)).status;
    },
  };
}
