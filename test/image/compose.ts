import { outputOf, program } from "../package/programs.ts";

const compose = program("docker-compose", "Docker Compose 2 or later, such as conda-forge's docker-compose");

/** The services of examples/compose.yaml, as Compose reads them. That needs no Docker engine. */
export const { services } = JSON.parse(
  await outputOf([compose, "--file", "examples/compose.yaml", "config", "--format", "json"]),
);

/** The file or folder of this repository that a service sees at `path`. */
export function mounted(service, path) {
  const volume = service.volumes.find(({ target }) => path === target || path.startsWith(`${target}/`));
  if (!volume) throw new Error(`nothing is mounted at ${path}`);
  return path.replace(volume.target, volume.source);
}
