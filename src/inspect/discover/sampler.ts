/** Reads and judges the newest records of inputs. It joins no group and writes nothing. */
import { type Config, type RouteConfig, rulesOf } from "../../config/schema.ts";
import type { Cluster } from "../../kafka/cluster.ts";
import type { WireRecord } from "../../kafka/codec/record.ts";
import { describeTopics, type Topic } from "../../kafka/topics.ts";
import { newestSlices } from "../../preflight/newest-records.ts";
import { namesSchema, type SchemaSupply } from "../../routing/schemas.ts";
import { obstacleFor } from "../../routing/topic-admin.ts";
import { ObjectSample } from "../../rules/coverage/objects.ts";
import { Profile } from "../../rules/coverage/profile.ts";
import { buildJudge } from "../../rules/judge.ts";
import type { Extra } from "../../rules/meaning.ts";
import type { Verdict } from "../../rules/verdict.ts";

export interface Sampled {
  readonly topic: Topic;
  readonly route: RouteConfig;
  readonly sample: ObjectSample;
}

export class Sampler {
  readonly cluster: Cluster;
  readonly config: Config;
  readonly schemas: SchemaSupply;
  /** How many records a sample has. */
  private readonly most: number;

  constructor(cluster: Cluster, config: Config, schemas: SchemaSupply, most: number) {
    this.cluster = cluster;
    this.config = config;
    this.schemas = schemas;
    this.most = most;
  }

  async topic(name: string): Promise<Topic> {
    const topic = (await describeTopics(this.cluster, [name])).get(name);
    if (typeof topic !== "object") throw obstacleFor("input", name, topic);
    return topic;
  }

  /** It goes back through all of the topic, unless the caller stops. */
  async *verdicts(
    topic: Topic,
    route: RouteConfig,
    extra: Extra = [],
  ): AsyncGenerator<{ partition: number; record: WireRecord; verdict: Verdict }> {
    const judge = buildJudge(rulesOf(this.config, route), { schemas: this.schemas.formatOf, extra });
    for await (const { partition, records } of newestSlices(this, topic, route))
      for (const record of records) yield { partition, record, verdict: judge(record) };
  }

  async fields(topic: Topic, route: RouteConfig): Promise<Profile> {
    const profile = new Profile();
    let framed = 0;
    for await (const { record, verdict } of this.verdicts(topic, route, "all")) {
      profile.add(verdict);
      framed += Number(namesSchema(record));
      if (profile.records >= this.most) break;
    }
    // With no registry this fails, and says so.
    if (framed > profile.records / 2) await this.schemas.load({ config: route, input: topic.name }, []);
    return profile;
  }

  async objects(topic: Topic, route: RouteConfig): Promise<Sampled> {
    const sample = new ObjectSample();
    let count = 0;
    for await (const { partition, record, verdict } of this.verdicts(topic, route, "all")) {
      sample.add(record.key, partition, verdict);
      if (++count >= this.most) break;
    }
    return { topic, route, sample };
  }
}
