/** etcd, a Kubernetes API server and its controllers, on loopback. There is no node, so no Pod starts. */
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { guarded, untilUp } from "../../src/sandbox/guarded.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { outputOf, program } from "../package/programs.ts";
import { certificate } from "../support/certificates.ts";

const flags = (given) => Object.entries(given).map(([name, value]) => `--${name}=${value}`);

export async function startCluster() {
  const etcd = program("etcd", "etcd");
  const apiServer = program("kube-apiserver", "conda-forge's kubernetes-server");
  const controllers = program("kube-controller-manager", "conda-forge's kubernetes-server");
  const client = program("kubectl", "conda-forge's kubernetes-client");

  const home = mkdtempSync(join(tmpdir(), "makogate-kubernetes-"));
  const cleanUp = guarded([], home);
  function file(name, content) {
    writeFileSync(join(home, name), content, { mode: 0o600 });
    return join(home, name);
  }
  const [store, peers, port] = [await freePort(), await freePort(), await freePort()];
  const [storeUrl, peerUrl] = [store, peers].map((at) => `http://127.0.0.1:${at}`);
  const authority = certificate("test CA");
  const serving = certificate("apiserver", authority);
  const token = randomUUID();
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const signingKey = file("accounts.key", privateKey.export({ type: "pkcs8", format: "pem" }));
  const kubeconfig = file(
    "kubeconfig",
    JSON.stringify({
      apiVersion: "v1",
      kind: "Config",
      clusters: [
        {
          name: "test",
          cluster: {
            server: `https://127.0.0.1:${port}`,
            "certificate-authority": file("ca.crt", authority.cert),
          },
        },
      ],
      users: [{ name: "test", user: { token } }],
      contexts: [{ name: "test", context: { cluster: "test", user: "test" } }],
      "current-context": "test",
    }),
  );
  // Nothing else from the environment, which may point at a real cluster.
  const env = { HOME: home, KUBECONFIG: kubeconfig };
  const kubectl = (args, input = "") => outputOf([client, ...args], { env, input });

  const servers = [
    guarded([
      etcd,
      ...flags({
        "data-dir": join(home, "etcd"),
        "listen-client-urls": storeUrl,
        "advertise-client-urls": storeUrl,
        "listen-peer-urls": peerUrl,
        "unsafe-no-fsync": true,
      }),
    ]),
    guarded([
      apiServer,
      ...flags({
        "etcd-servers": storeUrl,
        "bind-address": "127.0.0.1",
        "advertise-address": "127.0.0.1",
        "secure-port": port,
        "tls-cert-file": file("serving.crt", serving.cert),
        "tls-private-key-file": file("serving.key", serving.key),
        "token-auth-file": file("tokens.csv", `${token},admin,admin,system:masters\n`),
        "service-account-issuer": "https://kubernetes.default.svc",
        "service-account-key-file": signingKey,
        "service-account-signing-key-file": signingKey,
        "service-cluster-ip-range": "10.96.0.0/24",
        "endpoint-reconciler-type": "none",
      }),
    ]),
  ];
  async function stop() {
    await Promise.all(servers.map((server) => server.stop()));
    await cleanUp.stop();
  }

  try {
    await untilUp(
      "the API server",
      servers[1],
      async () => (await kubectl(["get", "--raw", "/readyz"])) === "ok",
      {},
    );
    servers.push(
      guarded([
        controllers,
        ...flags({
          kubeconfig,
          controllers: "deployment,replicaset,job,disruption,serviceaccount",
          "leader-elect": false,
          "secure-port": 0,
          "flex-volume-plugin-dir": join(home, "plugins"),
        }),
      ]),
    );
    const hasAccount = async () => Boolean(await kubectl(["get", "serviceaccount", "default"]));
    await untilUp("the controllers", servers[2], hasAccount, {});
  } catch (error) {
    await stop();
    throw error;
  }
  return { env, kubectl, stop };
}
