/** The built `makogate console` beside a gate, and a steward who works in it with Chromium. */
import { afterAll, expect, onTestFinished } from "vitest";
import { spawnCli, tempFile } from "./cli.ts";
import { estate, topicWith } from "./estate.ts";
import { gateFor } from "./gate.ts";
import { java, uniqueName } from "./java.ts";
import { launchBrowser } from "./oidc.ts";

export const browser = await launchBrowser();
afterAll(() => browser.close());

export async function consoleProcess(config, args = []) {
  const file = tempFile("makogate.yaml", JSON.stringify(config));
  const running = spawnCli(["console", "-c", file, "--port", "0", ...args]);
  await expect.poll(() => running.output.stdout || running.output.stderr).toContain("The console is at ");
  const link = running.output.stdout.trim().split(" ").at(-1);
  return { ...running, link, origin: new URL(link).origin };
}

/** A browser of its own, which has opened `link`. */
export async function visitor(link, options = {}) {
  const context = await browser.newContext({ baseURL: new URL(link).origin, locale: "en-GB", ...options });
  onTestFinished(() => context.close());
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  await page.goto(link);

  const text = () => page.locator("main").innerText();
  const shows = (wanted) => expect.poll(text).toMatch(wanted);
  const follow = (locator) => Promise.all([page.waitForNavigation(), locator.click()]);
  const click = (name, role = "link") => follow(page.getByRole(role, { name }).first());

  /** Fills in the form that is open, by the labels of its fields. */
  async function fill(fields) {
    const form = page.locator("form.action:visible");
    const named = form.getByLabel("Your name");
    if (await named.count()) await named.fill("clearing");
    for (const [label, value] of Object.entries(fields)) await form.getByLabel(label).first().fill(value);
  }
  async function preview(fields = {}) {
    await fill(fields);
    await click("Show the preview", "button");
    await shows(/Nothing (has been|was) changed/);
  }
  async function confirm(outcome = "Go on") {
    await click(/^Confirm for/, "button");
    await shows(outcome);
  }
  return {
    page,
    text,
    shows,
    click,
    fill,
    preview,
    confirm,
    /** Loads the page until it shows that. */
    async open(path, wanted = "") {
      await expect.poll(() => page.goto(path).then(text), { interval: 200 }).toMatch(wanted);
    },
    /** Unfolds that action on a case's page. */
    async unfold(action) {
      const fold = page.locator("details.fold", { has: page.locator("summary", { hasText: action }) });
      if ((await fold.getAttribute("open")) === null) await fold.locator("> summary").click();
    },
    async act(fields, outcome = undefined) {
      await preview(fields);
      await confirm(outcome);
    },
    async download(link) {
      const [download] = await Promise.all([page.waitForEvent("download"), link.click()]);
      return download.path();
    },
  };
}

/** Topic, gate and config, with no console yet. The gate has passed the records, and goes on running. */
export async function gated(records, { route = {}, topic = {}, ...changes } = {}) {
  const input = await topicWith(records, topic);
  const routes = [{ input, ...route }];
  const settings = { decisions: uniqueName("decisions"), ...changes };
  const commands = estate(routes, settings);
  const gate = await gateFor(routes, { ...settings, kafka: { group: commands.group } });
  await gate.caughtUp();
  return {
    input,
    gate,
    commands,
    config: { ...settings, kafka: { brokers: java.brokers, group: commands.group }, routes },
    caseAt: (offset) => `/cases/${input}/0/${offset}`,
    /** The key and the value of each record that readers have. */
    output: async () => (await java.read(`${input}.valid`)).map(({ key, value }) => `${key} ${value}`),
  };
}

/** All of it, with a steward who is signed in to a console that has caught up. */
export async function workplace(records, options = {}) {
  const site = await gated(records, options);
  const web = await consoleProcess(site.config);
  const steward = await visitor(web.link);
  await steward.shows("read to the end at");
  return { ...site, web, steward };
}
