/** A real Prometheus and promtool, from PATH. */
import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { expect, onTestFinished } from "vitest";
import { guarded, untilUp } from "../../src/sandbox/guarded.ts";
import { freePort } from "../../src/sandbox/ports.ts";
import { tempFile } from "../support/cli.ts";

export const RULES = ["makogate", "console"].map((name) => resolve(`helm/makogate/alerts/${name}.yaml`));

function run(program, args, input = "") {
  const { error, status, stdout, stderr } = spawnSync(program, args, { input, encoding: "utf8" });
  if (error?.code === "ENOENT")
    throw new Error(`${program} is not on PATH. Install Prometheus: on Debian, the package "prometheus".`);
  return { status, output: `${stdout}${stderr}`.trim() };
}

export const promtool = (args, input = "") => run("promtool", args, input);

export const instanceAt = (port) => `127.0.0.1:${port}`;

/**
 * Scrapes `jobs` ({ job, ports, labels }) and evaluates the alert rules until the test is over. It also scrapes
 * itself under the first job, as a program that is not the gate but has process metrics. Times are milliseconds.
 */
export async function prometheusFor(jobs, rules = RULES) {
  expect(run("prometheus", ["--version"]).status).toBe(0);
  const address = instanceAt(await freePort());
  const config = {
    global: { scrape_interval: "500ms", evaluation_interval: "1s" },
    rule_files: rules,
    scrape_configs: jobs.map(({ job, ports, labels = {} }, index) => ({
      job_name: job,
      static_configs: [{ targets: [...ports.map(instanceAt), ...(index === 0 ? [address] : [])], labels }],
    })),
  };
  const folder = mkdtempSync(join(tmpdir(), "makogate-prometheus-"));
  const server = guarded(
    [
      "prometheus",
      `--config.file=${tempFile("prometheus.yaml", JSON.stringify(config))}`,
      `--storage.tsdb.path=${folder}`,
      `--web.listen-address=${address}`,
    ],
    folder,
  );
  onTestFinished(server.stop);
  await untilUp("Prometheus", server, async () => (await fetch(`http://${address}/-/ready`)).ok, {});

  async function api(path, parameters = {}) {
    const response = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    const { data, error } = await response.json();
    if (error) throw new Error(`${error}\n${JSON.stringify(parameters)}`);
    return data;
  }

  /** The samples as they were scraped, with no function applied. */
  async function scraped(selector, { from, to }) {
    const { result } = await api("query", { query: `${selector}[${to - from}ms]`, time: to / 1000 });
    return result.map(({ metric, values }) => ({
      labels: metric,
      times: values.map(([time]) => Math.round(time * 1000)),
      values: values.map(([, value]) => Number(value)),
    }));
  }

  /** Whether each of the ports' latest scrape at `time` worked, and began after `since`. */
  async function areUp(ports, since, time) {
    const series = await scraped("up", { from: since, to: Math.max(time, since + 1) });
    return ports.every(
      (port) => series.find(({ labels }) => labels.instance === instanceAt(port))?.values.at(-1) === 1,
    );
  }

  return {
    api,
    scraped,
    /** A time at which Prometheus has all that these gates have done so far, and for which no scrape is under way. */
    async moment(ports) {
      const since = Date.now();
      const scrapedAfter = (time) => expect.poll(() => areUp(ports, time, Date.now())).toBe(true);
      for (;;) {
        await scrapedAfter(since);
        const time = Date.now();
        await scrapedAfter(time);
        if (await areUp(ports, since, time)) return time;
      }
    },
    /** Those that fire or are pending, as sorted lines of these labels. */
    async alerts(...labels) {
      const { alerts } = await api("alerts");
      return alerts
        .map((alert) => ["alertname", ...labels].flatMap((label) => alert.labels[label] ?? []).join(" "))
        .sort();
    },
  };
}
