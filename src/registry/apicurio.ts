/**
 * Apicurio Registry's own API. It counts twice: a global ID for each version of an artifact, and a content ID for
 * each distinct text. Its Confluent-compatible API knows only one of the two, and no groups.
 */
import type { RegistryHttp } from "./http.ts";
import {
  type Reference,
  RegistryError,
  type ResolvedSchema,
  resolve,
  type Schema,
  subjectOf,
  type Usage,
  unless,
} from "./schema.ts";

export type IdKind = "globalId" | "contentId";

interface ArtifactReference extends Reference {
  readonly groupId?: string | null;
  readonly artifactId: string;
  readonly version?: string | null;
}

interface Artifact {
  readonly groupId?: string | null;
  readonly id: string;
  readonly type: string;
}

type Version = Readonly<Record<IdKind, number>>;

const GET = { headers: { accept: "*/*" } };
const NOT_FOUND = ["ArtifactNotFoundException", "ContentNotFoundException", "VersionNotFoundException"];
const MOST_LISTED = 1000;
const MOST_ARTIFACTS_OF_A_TOPIC = 20;

/** Its own API lies beside the compatible one, and version 3 still serves `v2`. Undefined for any other registry. */
export function apicurioUrl(compatibleUrl: string): string | undefined {
  const base = /^(.*\/apis)\/ccompat\/v\d+\/*$/.exec(compatibleUrl)?.[1];
  return base && `${base}/registry/v2`;
}

/** Apicurio's strategies name an artifact `topic-value`, `topic` or `topic-Record`. */
function isNamedFor(usage: Usage, { id }: Artifact): boolean {
  if (id === subjectOf(usage) || id === usage.topic) return true;
  return id.startsWith(`${usage.topic}-`) && !/-(key|value)$/.test(id);
}

const AVRO_TYPES = /^(record|error|enum|fixed|array|map|string|bytes|int|long|float|double|boolean|null)$/;

/** Asked by ID, the registry says the type of an artifact's latest version only. */
function typeByLook(schema: string): string {
  try {
    const parsed = JSON.parse(schema);
    if (typeof parsed === "string" || Array.isArray(parsed)) return "AVRO";
    return typeof parsed.type === "string" && AVRO_TYPES.test(parsed.type) && !parsed.$schema
      ? "AVRO"
      : "JSON";
  } catch {
    return "PROTOBUF";
  }
}

const pathOf = (...steps: string[]) => `/${steps.map(encodeURIComponent).join("/")}`;

export class Apicurio {
  private readonly http: RegistryHttp;

  constructor(http: RegistryHttp) {
    this.http = http;
  }

  /** Undefined only where the registry itself says that it has no such schema. */
  async schema(kind: IdKind, id: string): Promise<ResolvedSchema | undefined> {
    const found = await this.contentAt(`/ids/${kind}s/${id}`).catch(unless(...NOT_FOUND));
    if (!found) return undefined;
    const [latest] = await this.list<Artifact>(`/search/artifacts?${kind}=${id}`, "artifacts");
    const schemaType = latest?.type ?? typeByLook(found.schema);
    return resolve({ ...found, schemaType, isApicurios: true }, ({ groupId, artifactId, version }) =>
      this.contentAt(
        pathOf("groups", groupId ?? "default", "artifacts", artifactId, "versions", version ?? "latest"),
      ),
    );
  }

  /**
   * An ID in front of a payload does not say which kind it is, and `usual` is its schema if it is of the usual kind.
   * The other kind counts only where it belongs to an artifact that is named for the topic.
   */
  async settle(
    usual: ResolvedSchema | undefined,
    usualKind: IdKind,
    id: string,
    usage: Usage,
  ): Promise<ResolvedSchema | undefined> {
    const otherKind = usualKind === "globalId" ? "contentId" : "globalId";
    const versions = await this.versionsFor(usage);
    const belongs = (kind: IdKind) => versions.some((version) => `${version[kind]}` === id);
    const other = belongs(otherKind) ? await this.schema(otherKind, id) : undefined;
    if (!other || other.schema === usual?.schema) return usual;
    if (!usual || !belongs(usualKind)) return other;
    return (usual.schemaType ?? "AVRO") === other.schemaType ? { ...usual, alternative: other } : usual;
  }

  /** In the default group, where the compatible API sees it as a subject. Registering it again changes nothing. */
  async register(
    artifactId: string,
    { schema, schemaType = "AVRO", references = [] }: Schema,
  ): Promise<void> {
    await this.http.json("/groups/default/artifacts?ifExists=RETURN_OR_UPDATE", {
      headers: {
        "content-type": "application/create.extended+json",
        "x-registry-artifactid": artifactId,
        "x-registry-artifacttype": schemaType,
      },
      body: JSON.stringify({ content: schema, references }),
    });
  }

  /** The versions of the artifacts that are named for a topic, in any group. */
  private async versionsFor(usage: Usage): Promise<Version[]> {
    const paths = new Set<string>();
    // Version 2 finds a part of a name, and version 3 only the whole.
    for (const name of [subjectOf(usage), usage.topic])
      for (const artifact of await this.list<Artifact>(
        `/search/artifacts?name=${name}&limit=${MOST_LISTED}`,
        "artifacts",
      ))
        if (isNamedFor(usage, artifact))
          paths.add(pathOf("groups", artifact.groupId ?? "default", "artifacts", artifact.id, "versions"));
    const lists = [...paths]
      .slice(0, MOST_ARTIFACTS_OF_A_TOPIC)
      .map((path) => this.list<Version>(`${path}?limit=${MOST_LISTED}`, "versions"));
    return (await Promise.all(lists)).flat();
  }

  private async list<T>(path: string, member: string): Promise<T[]> {
    const items = (await this.http.json(path, GET))[member];
    return Array.isArray(items) ? items : [];
  }

  private async contentAt(path: string): Promise<Schema<ArtifactReference>> {
    const schema = await this.http.text(path, GET);
    const references: unknown = await this.http.json(`${path}/references`, GET);
    if (!Array.isArray(references))
      throw new RegistryError("the schema registry answered without a list of references");
    return { schema, references };
  }
}
