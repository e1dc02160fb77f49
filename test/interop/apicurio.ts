import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { JAVA, jarsFolder } from "../../src/sandbox/jars.ts";
import { REGISTRY_VERSION } from "../../src/sandbox/sandbox.ts";

const serde = (type) => `io.apicurio:apicurio-registry-serdes-${type}-serde:${REGISTRY_VERSION}`;

const ARTIFACTS = [
  serde("avro"),
  serde("protobuf"),
  // It names its validator by coordinates that Maven Central does not have. There, the validator has these.
  `${serde("jsonschema")}:alone`,
  "com.github.erosb:everit-json-schema:1.14.1",
  "com.fasterxml.jackson.datatype:jackson-datatype-json-org:2.13.4",
  "com.google.protobuf:protobuf-java-util:3.21.6",
];

export const serdesFolder = () =>
  jarsFolder(`apicurio-serdes-${REGISTRY_VERSION}`, "Apicurio's serializers", ARTIFACTS);

/** Runs ApicurioWriter.java. `serialize` takes one request at a time. */
export async function apicurioWriter() {
  const source = fileURLToPath(new URL("ApicurioWriter.java", import.meta.url));
  const child = spawn(JAVA[0], [...JAVA.slice(1), "-cp", join(await serdesFolder(), "*"), source]);
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const decode = (base64) => Buffer.from(base64, "base64");
  return {
    stop: () => child.stdin.end(),
    async serialize(request) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const { value } = await lines.next();
      const answer = value ? JSON.parse(value) : errors;
      if (typeof answer === "string") throw new Error(answer);
      return answer.map(({ bytes, headers }) => ({
        bytes: decode(bytes),
        headers: headers.map(([name, header]) => [name, decode(header)]),
      }));
    },
  };
}
