/** The demo's console and its history, through the built command. */
import { expect, onTestFinished, test } from "vitest";
import { feed, feedAdder } from "../../src/demo/feed.ts";
import { HISTORY_SETTINGS, INPUTS, MARKTLOKATIONEN, MESSLOKATIONEN } from "../../src/demo/history/routes.ts";
import { historyUntil } from "../../src/demo/history/story.ts";
import { feedConfig } from "../../src/demo/settings.ts";
import { withConfig } from "../../src/kafka/topics.ts";
import { startKafka } from "../../src/sandbox/kafka.ts";
import { cli, jsonLines, spawnCli, tempFile } from "../support/cli.ts";
import { java, javaClient, servers } from "../support/java.ts";
import { API } from "../support/kafka-proxy.ts";
import { linkTo } from "../support/link.ts";
import { BAD_MALO, bad } from "../support/records.ts";

const onServers = ["--brokers", servers.brokers.join(","), "--registry", servers.registry];

async function listed(...args) {
  const config = {
    kafka: { brokers: servers.brokers, group: "makogate-demo.history" },
    registry: { url: servers.registry },
    ...HISTORY_SETTINGS,
  };
  return jsonLines((await cli([...args, "--json", "-c", tempFile("c.yaml", JSON.stringify(config))])).stdout);
}

async function pagesAt(link) {
  const cookie = (await fetch(link, { redirect: "manual" })).headers.getSetCookie()[0].split(";")[0];
  return async (path) => (await fetch(new URL(path, link), { headers: { cookie } })).text();
}

const setOf = (items, read) => new Set(items.flatMap(read));

test("the demo opens a console on a history with every kind of case, which it writes once", async () => {
  const demo = spawnCli(["demo", ...onServers, "--records", "100", "--console"]);
  await expect.poll(() => demo.output.stdout).toContain("100 records in:");
  const [, link] = /^Open the console: (http:\/\/127\.0\.0\.1:\d+\S*token=\S+)\n\n/m.exec(demo.output.stdout);
  const [, value, topic] = /echo '(.+)' \| kcat .* -t (\S+)/.exec(demo.output.stdout);
  await java.produce(topic, [{ key: "mine", value }]);
  const [, body, api] = /curl -d '(.+)' (\S+)/.exec(demo.output.stdout);
  const { findings } = await (await fetch(api, { method: "POST", body })).json();
  expect(findings).toMatchObject([{ path: "malo_id", code: "check-digit" }]);
  expect((await fetch(/Check a file at (\S+),/.exec(demo.output.stdout)[1])).status).toBe(200);
  const page = await pagesAt(link);
  await expect.poll(() => page("/")).toContain("Netzanschlussportal");
  await expect.poll(() => page("/search?q=41373559242")).toContain("mine");

  const { entries, lateWaiver } = historyUntil(Date.now());
  await expect.poll(() => java.keys(HISTORY_SETTINGS.decisions)).toContain(lateWaiver.id);
  demo.child.kill("SIGINT");
  const feed = await cli(["demo", ...onServers, "--feed-only", "--records", "1"]);
  expect(feed.stderr).toContain(
    `decisions: makogate-demo.decisions\nreferences: { malo: ${MARKTLOKATIONEN} }\nroutes:\n  - { input: ${MARKTLOKATIONEN},`,
  );

  const [{ code, stdout }, cases, decisions, redriven, ...inputs] = await Promise.all([
    demo.ended,
    listed("replay", "--status", "all").then((lines) => lines.slice(0, -1)),
    listed("decisions"),
    listed("dlq", "redrive", "--input", MESSLOKATIONEN, "--code", "number-format", "--repair", "--dry-run"),
    ...INPUTS.map((input) => java.read(input)),
  ]);
  expect([code, stdout.match(/records in:/g).length]).toEqual([0, 1]);
  await expect(fetch(link)).rejects.toThrow();

  const old = inputs.flat().filter(({ timestamp }) => timestamp <= entries.at(-1).timestamp);
  expect(old.length).toBe(entries.length);
  expect(setOf(old, ({ value }) => value?.toString("latin1", 0, 1))).toEqual(
    new Set(["{", "U", "\0", undefined]),
  );
  expect((await java.keys(HISTORY_SETTINGS.decisions)).length).toBe(decisions.length);

  expect(
    setOf(cases, ({ status, ready, consequence }) =>
      [status, ready && "ready", consequence].filter(Boolean).join(" "),
    ),
  ).toEqual(
    new Set([
      "open missing",
      "open stale",
      "open forwarded",
      "open ready stale",
      "waived forwarded",
      "corrected",
      "dismissed missing",
    ]),
  );
  expect([...setOf(cases, ({ findings }) => findings.map(({ code }) => code))]).toEqual(
    expect.arrayContaining([
      "check-digit",
      "placeholder",
      "whitespace",
      "number-format",
      "duplicate",
      "dangling-reference",
      "id-changed",
      "undecodable",
    ]),
  );
  const causes = new Map();
  for (const { topic, sender, findings } of cases.filter(({ status }) => status === "open")) {
    const cause = [topic, sender, findings[0]?.path, findings[0]?.code].join(" ");
    causes.set(cause, (causes.get(cause) ?? 0) + 1);
  }
  const [largest, next] = [...causes].sort((a, b) => b[1] - a[1]);
  expect(largest).toEqual([`${MESSLOKATIONEN} Zählerverwaltung marktlokationsId number-format`, 400]);
  expect(next[1]).toBeLessThan(400 / 3);
  expect(redriven.filter(({ result }) => result === "ready")).toHaveLength(400);
  expect(cases.some(({ referrers }) => referrers > 0)).toBe(true);
  expect(cases.some(({ findings }) => findings.some(({ suggestedBy }) => suggestedBy?.referrers))).toBe(true);
  expect(setOf(decisions, ({ action, status }) => `${action} ${status ?? ""}`.trim())).toEqual(
    new Set([
      "waive in-force",
      "waive expired",
      "waive revoked",
      "correct in-force",
      "dismiss in-force",
      "revoke",
      "assign",
      "comment",
    ]),
  );
  const placeOf = ({ topic, partition, offset, key }) => [topic, partition, offset, key].join();
  expect(cases.map(placeOf)).toEqual(
    expect.arrayContaining(decisions.filter((one) => "offset" in one).map(placeOf)),
  );
});

test("with the rights for the feed's topics alone, the demo runs and says what it left out", async () => {
  const broker = await startKafka({
    properties: {
      "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
      "allow.everyone.if.no.acl.found": "true",
    },
  });
  const client = javaClient(broker.brokers);
  onTestFinished(async () => {
    await client.call("close", {});
    await broker.stop();
  });
  // An ACL on a name shuts out everyone who has none.
  await client.call("grant", { principal: "User:other", rights: [["All", "Topic", "makogate-demo*"]] });
  const rights = ["", ".valid", ".dlq", ".dlq.cases", ".dlq.redriven"].map((ending) => [
    "All",
    "Topic",
    `makogate-demo${ending}`,
  ]);
  await client.call("grant", { principal: "User:ANONYMOUS", rights });

  const demo = (...args) => cli(["demo", "--brokers", broker.brokers.join(","), "--records", "50", ...args]);
  const shown = await demo("--console");
  expect(shown.stdout).toMatch(
    /^Console {3}left out, with its history: .*makogate-demo\.decisions.*not authorised/m,
  );
  expect([shown.code, shown.stdout]).toEqual([0, expect.stringContaining("50 records in:")]);
  expect(await demo("--feed-only")).toEqual({
    code: 0,
    stdout: "50 records written to makogate-demo\n",
    stderr: expect.stringMatching(/^The history for the console is left out: .*not authorised/),
  });
});

test.each(["request", "answer"])(
  "the feed sends just its number where a commit's %s is lost",
  async (lost) => {
    const [name, link] = [await java.createTopic({ partitions: 3 }), await linkTo(servers.brokers[0])];
    onTestFinished(() => link.close());
    let commits = 0;
    link.watch = (api, side) => api === API.EndTxn && side === lost && ++commits === 2 && "cut";
    const work = { topic: withConfig({ name, partitions: 3 }, {}), add: await feedAdder(), records: 700 };
    const waiting = [];
    const sent = await feed(feedConfig(link), work, new AbortController().signal, (now) => waiting.push(now));
    expect([sent, waiting]).toEqual([700, [true, false]]);
    await expect.poll(async () => (await java.read(name)).length).toBe(700);
  },
);

test("the demo, its console and its feed outlast a broker that hangs", async () => {
  const broker = await startKafka();
  const client = javaClient(broker.brokers);
  onTestFinished(async () => {
    await client.call("close", {});
    await broker.stop();
  });
  const start = (...args) => spawnCli(["demo", "--brokers", broker.brokers.join(","), ...args]);
  const demo = start("--records", "20", "--console");
  await expect.poll(() => demo.output.stdout).toContain("20 records in:");
  const page = await pagesAt(/http:\S+token=\S+/.exec(demo.output.stdout)[0]);
  const feed = start("--feed-only");
  await expect.poll(() => feed.output.stderr).toContain("Writing to");

  const pid = await broker.nodes[0].server.pid;
  process.kill(pid, "SIGSTOP");
  await expect.poll(() => feed.output.stderr).toContain("Kafka does not answer");
  await expect.poll(() => page("/")).toContain("Kafka cannot be reached");
  await expect.poll(() => demo.output.stderr).toMatch(/^makogate: .*Kafka/m);
  process.kill(pid, "SIGCONT");
  await expect.poll(() => feed.output.stderr).toContain("Kafka answers again");
  await client.produce(MARKTLOKATIONEN, [bad("after-the-hang")]);
  await expect.poll(() => page(`/search?q=${BAD_MALO}`)).toMatch(/after-the-hang.*dead-lettered/);

  for (const { child } of [demo, feed]) child.kill("SIGINT");
  expect(await Promise.all([demo.ended, feed.ended])).toMatchObject([{ code: 0 }, { code: 0 }]);
  expect(demo.output.stderr).not.toContain('"level"');
}, 240_000);
