/** Working through a list in Chromium, while faults keep arriving. */
import { expect, onTestFinished, test } from "vitest";
import { inventId } from "../../src/demo/identifiers.ts";
import { tabsIn } from "../support/browsers.ts";
import { tempFile } from "../support/cli.ts";
import { consoleProcess, gated, visitor, workplace } from "../support/console.ts";
import { java } from "../support/java.ts";
import { signIn, startProvider } from "../support/oidc.ts";
import { BAD_MALO, bad, blank, good, MALO, seeded, times } from "../support/records.ts";

const random = seeded(7);
const IDS = times(60, () => inventId(random, "malo")).filter((id) => /^.+0/.test(id));
const [OTHER] = IDS;
const BAD_MP = "9900357000004";
const from = (sender) => ({ headers: [["from", sender]] });
const BY_SENDER = { route: { source: { header: "from" } } };
/** No safe repair takes an O for a zero, but the right value is suggested. */
const typo = (n) => ({
  key: `k${n}`,
  value: { marktlokationsId: IDS[n].replace(/(?<=.)0/, "O") },
  ...from("SAP"),
});
const sent = (n) => `k${n} {"marktlokationsId":"${IDS[n]}"}`;
const location = (key, id, more = {}) => ({
  key,
  value: { boTyp: "MARKTLOKATION", marktlokationsId: id, ...more },
});

const waive = (commands, id) =>
  commands.json("decisions", "waive", id, "--type", "malo", "--until", "2098-06-30", "--reason", "issued");

const form = (page) => page.locator("form.action:visible");
const offered = (page) => page.locator(".fold > summary").allTextContents();

/** One for each step, and not by the clock, so that a slow machine gets no more of them. */
const newFault = (input, n) => java.produce(input, [bad(`new${n}`, from("Portal"))]);

test("a suggestion takes two clicks or two keys and one page load, twenty times in a row", async () => {
  const { steward, input, output, commands } = await workplace(times(22, typo), BY_SENDER);
  const { page } = steward;
  await steward.open("/cases?sender=SAP&first=oldest", "22 cases");
  await steward.click(/^k0$/);
  await steward.shows("1 of 22");
  await steward.fill({});
  let loads = 0;
  page.on("load", () => loads++);

  await page.getByRole("button", { name: "Take the suggestion" }).click();
  await steward.shows(new RegExp(`Will be sent\\s+\\S+ → ${IDS[0]}`));
  expect(await output()).toEqual([]);
  await steward.click("Confirm and go on", "button");
  await steward.shows(/1 of 21[\s\S]*Correct: k0\s+Sent: 1\s+k1\s/);

  for (let n = 1; n <= 20; n++) {
    await page.waitForLoadState();
    await page.keyboard.press("s");
    await Promise.all([page.waitForNavigation(), page.keyboard.press("Enter"), newFault(input, n)]);
    expect(await page.locator("h1 .key").innerText()).toBe(`k${n + 1}`);
  }
  expect(loads).toBe(21);
  expect(await output()).toEqual(times(21, sent));
  expect(await commands.json("decisions", "--action", "correct")).toMatchObject(
    times(21, (n) => ({ key: `k${n}`, to: IDS[n], by: "clearing", reason: "Suggestion taken" })),
  );

  await page.goBack();
  await steward.shows(/Not in this list, which has 1 case[\s\S]*k20\s+corrected/);
  await Promise.all([page.waitForNavigation(), page.keyboard.press("j")]);
  await steward.shows(/1 of 1[\s\S]*k21/);
  await Promise.all([page.waitForNavigation(), page.keyboard.press("u")]);
  expect(new URL(page.url()).search).toBe("?sender=SAP&first=oldest");
}, 300_000);

test("a second tab finishes a case, and the first neither acts on it again nor stops at it", async () => {
  const { steward, input, output } = await workplace(times(4, typo), BY_SENDER);
  const { page } = steward;
  await steward.open("/cases?sender=SAP", "4 cases");
  await steward.click(/^k3$/);
  await steward.click("Next case");
  await steward.shows(/2 of 4[\s\S]*k2/);
  await page.getByRole("button", { name: "Take the suggestion" }).click();
  await steward.fill({ Reason: "asked SAP" });
  await steward.shows("Will be sent");

  const tab = await page.context().newPage();
  await tab.goto(page.url());
  for (const next of ["k1", "k0"]) {
    await tab.keyboard.press("s");
    if (next === "k1") {
      // A draft stays in its tab, while the last reason is offered in all.
      expect(await form(tab).getByLabel("Reason").inputValue()).toBe("Suggestion taken");
      await form(tab).getByLabel("Reason").fill("asked SAP");
      await form(tab).getByLabel("Your name").fill("clearing");
    }
    expect(await form(tab).getByLabel("Reason").inputValue()).toBe("asked SAP");
    await Promise.all([tab.waitForNavigation(), tab.keyboard.press("Enter"), newFault(input, next)]);
    expect(await tab.locator("h1 .key").innerText()).toBe(next);
  }
  await page.bringToFront();
  await steward.shows("This case has changed since you opened it.");
  await steward.click("Confirm and go on", "button");
  await steward.shows(/Changed meanwhile: 1[\s\S]*There is nothing to do/);
  await steward.click("Back", "button");
  await steward.click("Next case");
  await steward.shows(/2 of 2[\s\S]*k0/);
  await steward.click("Previous case");
  await steward.shows(/1 of 2[\s\S]*k3/);
  expect(await output()).toEqual([sent(2), sent(1)]);
});

test("what was typed outlasts a reload, a cancelled preview, a refusal, a restart and a new sign-in", async () => {
  const { config, caseAt, output } = await gated([bad("a")]);
  const web = await consoleProcess(config);
  const steward = await visitor(web.link);
  const { page } = steward;
  const typed = { "Correct value": MALO, Reason: "first line\nsecond line", "Last day": "2099-01-31" };
  async function isKept() {
    for (const [label, value] of Object.entries(typed))
      await expect.poll(() => form(page).getByLabel(label).first().inputValue()).toBe(value);
  }
  await steward.open(caseAt(0), "They have nothing");
  await steward.fill(typed);
  await page.reload();
  await isKept();

  await steward.preview();
  const job = page.url();
  await steward.click("Cancel", "button");
  await isKept();
  const confirmed = await page.request.post(`${job}/confirm`, { headers: { origin: web.origin } });
  expect([confirmed.status(), (await page.request.get(job)).status()]).toEqual([404, 404]);
  expect(await (await page.request.get("/jobs")).text()).toContain("no action from the last 30 days");

  await form(page).getByLabel("Your name").fill(" ");
  await steward.click("Show the preview", "button");
  await steward.click("Back");
  await isKept();

  web.child.kill();
  await web.ended;
  const again = await consoleProcess(config, ["--port", new URL(web.origin).port]);
  const tab = await page.context().newPage();
  await tab.goto(again.link);
  await tab.close();
  await steward.open(caseAt(0), "They have nothing");
  await isKept();
  await steward.act({});
  expect(await output()).toEqual([`a {"marktlokationsId":"${MALO}"}`]);
  await steward.click("Go on");
  expect(await page.evaluate(() => sessionStorage.length + localStorage.length)).toBe(0);
});

test("a draft is for its own decision or object, and goes with age, an erasure or a sign-out", async () => {
  const { steward, commands, caseAt } = await workplace([bad("a"), bad("b")]);
  const { page } = steward;
  const ids = ["41373559243", "41373559244"];
  for (const id of ids) await waive(commands, id);
  const mayShorten = form(page).locator("[name=mayShorten]");
  for (const id of ids) {
    await steward.open("/standing", "Waivers (2)");
    await page.getByLabel(`Select ${id}`).check();
    await steward.click("Extend", "button");
    expect(await mayShorten.isChecked()).toBe(false);
    await mayShorten.check();
  }
  await page.clock.setFixedTime(Date.now() + 2.1 * 3_600_000);
  await page.reload();
  const draftsIn = (tab) => tab.evaluate(() => sessionStorage.length + localStorage.length);
  expect([await mayShorten.isChecked(), await draftsIn(page)]).toEqual([false, 0]);

  const tab = await page.context().newPage();
  await tab.goto(caseAt(0));
  await form(tab).getByLabel("Reason").fill("Mrs A has called");
  expect(await draftsIn(tab)).toBe(1);
  await steward.open("/erase");
  await steward.fill({ "Key or ID": "b" });
  await steward.open("/erase?key=a");
  expect(await form(page).getByLabel("Key or ID").inputValue()).toBe("a");
  await steward.act({ Reason: "ticket 114" });
  await steward.click("Go on");
  await expect.poll(() => Promise.all([page, tab].map(draftsIn))).toEqual([0, 0]);

  await tab.goto(caseAt(1));
  await form(tab).getByLabel("Reason").fill("Mr B has called");
  await steward.click("Sign out", "button");
  await expect.poll(() => draftsIn(tab).catch(() => "loading")).toBe(0);
});

test("a draft outlasts its person's new sign-in, but not another's", async () => {
  const provider = await startProvider({
    claimsOf: (name) => ({ preferred_username: name, groups: ["stewards"] }),
  });
  onTestFinished(provider.stop);
  const { config, caseAt } = await gated([bad("a")]);
  const web = await consoleProcess({ ...config, console: { oidc: provider.settings } });
  const steward = await visitor(web.link);
  const reason = form(steward.page).getByLabel("Reason");
  async function comeBackAs(name) {
    await steward.page.goto("about:blank");
    await steward.page.context().clearCookies();
    await signIn(steward.page, name, web.link);
    await steward.open(caseAt(0), "They have nothing");
  }
  await comeBackAs("steward");
  await reason.fill("Mrs A has called");
  await comeBackAs("steward");
  expect(await reason.inputValue()).toBe("Mrs A has called");
  await comeBackAs("colleague");
  expect([await reason.inputValue(), await steward.page.evaluate(() => sessionStorage.length)]).toEqual([
    "",
    0,
  ]);
});

test("whoever is faster than the preview sends no other case and no repair unseen", async () => {
  const { steward, caseAt, output } = await workplace([
    bad("a", from("SAP")),
    blank("b"),
    ...["c", "d"].map((key) => ({ key, value: { mp_id: BAD_MP } })),
  ]);
  const { page } = steward;
  /** The preview is held up until the button has been pressed. */
  async function confirmEarly(offset, prepare) {
    let release = () => {};
    const pressed = new Promise((resolve) => {
      release = resolve;
    });
    await page.route("**/trial", (route) => pressed.then(() => route.continue()));
    await steward.open(caseAt(offset), "They have nothing");
    await prepare();
    await form(page).evaluate((one) =>
      one.addEventListener("submit", () => (one.dataset.submits = Number(one.dataset.submits ?? 0) + 1)),
    );
    await form(page).getByRole("button", { name: "Confirm" }).click();
    release();
    await steward.shows("Will be sent");
    expect(await form(page).getAttribute("data-submits")).toBe("1");
  }
  await confirmEarly(1, () => steward.fill({}));
  await confirmEarly(2, async () => {
    await steward.unfold("Waive");
    await steward.fill({ Reason: "issued like that" });
    await form(page).getByLabel("wherever it stands").check();
  });
  expect(await output()).toEqual([]);
  await steward.click(/^Confirm$/, "button");
  await steward.shows("Sent: 2");
});

test("in Firefox, suggestions are taken by keys and clicks, and Back and a reload send none twice", async () => {
  const [{ config, output }, newTab] = await Promise.all([gated(times(4, typo)), tabsIn("firefox")]);
  const { page, open, shows, follow, back } = await newTab((await consoleProcess(config)).link);
  await shows("read to the end at");
  await open("/cases?first=oldest");
  await follow("tbody a");
  await page.type(".fold[open] [name=by]", "clearing");
  await page.click(".suggestion");
  await page.reload();
  await shows(IDS[0], ".fold[open] .trial");
  await follow(".fold[open] .primary");
  for (const n of [1, 2]) {
    await shows(`k${n}`, "h1");
    await page.keyboard.press("s");
    await Promise.all([page.waitForNavigation(), page.keyboard.press("Enter")]);
  }
  await shows("k3", "h1");
  await page.reload();
  await back();
  await expect
    .poll(() => page.$eval("main", (main) => main.textContent).catch(() => ""))
    .toMatch(/k2\s*corrected/);
  expect(await output()).toEqual(times(3, sent));
});

test("a list's decisions are revoked by their kind", async () => {
  const { steward, commands } = await workplace([
    bad("waived"),
    { key: "dismissed", value: { mp_id: BAD_MP } },
  ]);
  await waive(commands, BAD_MALO);
  await commands.json("dlq", "dismiss", "--key", "dismissed", "--reason", "a test");
  await steward.open("/cases?status=dismissed", "1 case");
  await steward.open("/cases?status=all", "2 cases");
  await steward.click("Revoke", "button");
  await steward.preview({ Reason: "no test after all" });
  await steward.shows("Tick at least one decision.");
  await steward.click("Back", "button");
  await form(steward.page).locator("[name=kind][value=dismiss]").check();
  await steward.act({}, "Recorded: 1");
  const inForce = await commands.json("decisions", "--status", "in-force");
  expect(inForce.map(({ action }) => action)).toEqual(["waive"]);
});

test("with no script, a form leads to its preview, and that on to the next case", async () => {
  const { web, output } = await workplace([blank("a"), blank("b")]);
  const steward = await visitor(web.link, { javaScriptEnabled: false });
  await steward.open("/cases?first=oldest", "2 cases");
  await steward.click(/^a$/);
  await steward.act({});
  await steward.click("Go on");
  await steward.shows(/1 of 1[\s\S]*\nb\s+open/);
  expect(await output()).toEqual([`a {"malo":"${MALO}"}`]);
});

test("all suggestions of a list are taken after one preview, which begins with what will be sent", async () => {
  const taken = location("taken", typo(3).value.marktlokationsId);
  const { steward, input, output } = await workplace([
    location("owner", IDS[3]),
    taken,
    bad("none"),
    ...times(3, typo),
  ]);
  await steward.open("/cases", "5 cases");
  await steward.click("Take all suggestions", "button");
  await steward.preview({ Reason: "letters for zeros" });
  expect(await steward.page.locator("main h2").allInnerTexts()).toEqual(["Will be sent (3)", "Refused (1)"]);
  await java.produce(input, [typo(4)]);
  await steward.confirm("Sent: 3");
  expect((await output()).slice(1)).toEqual(times(3, sent));
});

test("a case offers only what can succeed, shows its progress, and asks which decision to revoke", async () => {
  const { steward, caseAt, commands } = await workplace([
    location("moved", MALO),
    location("moved", OTHER),
    { key: "cut", value: '{"malo": ' },
    blank("blank"),
    location("two", "41373559243", { mp_id: BAD_MP }),
    { value: { marktlokationsId: BAD_MALO } },
  ]);
  const { page } = steward;
  await steward.open(caseAt(1), /ID has changed[\s\S]*Only the source/);
  expect(await offered(page)).toEqual(["Waive", "Dismiss", "Assign", "Comment"]);
  await steward.open(caseAt(2), "Only the source");
  expect(await offered(page)).toEqual(["Dismiss", "Assign", "Comment"]);
  await steward.open(caseAt(3), "Will be sent");
  expect((await offered(page))[0]).toBe("Repair and send");
  await steward.open(caseAt(5));
  await steward.unfold("Waive");
  await steward.shows(/It holds for\s+the value wherever[\s\S]*Will be sent/);

  await steward.open(caseAt(4));
  await steward.fill({ "Correct value": IDS[1], Reason: "asked" });
  await steward.shows(/Still faulty[\s\S]*The decision will be recorded/);
  await steward.click(/^Confirm$/, "button");
  await steward.shows(new RegExp(`1 of 2 errors settled[\\s\\S]*41373559243 → ${IDS[1]}`));
  expect(await form(page).locator(".correction label").allInnerTexts()).toEqual([
    expect.stringContaining(BAD_MP),
  ]);
  await steward.unfold("Waive");
  await steward.act({ Reason: "issued like that" });

  await steward.open(caseAt(4), "waived until");
  await steward.unfold("Revoke");
  await steward.shows("Tick at least one decision.");
  await form(page)
    .getByLabel(/^Waiver/)
    .check();
  await steward.act({ Reason: "not issued like that" });
  const inForce = await commands.json("decisions", "--status", "in-force");
  expect(inForce.map(({ action }) => action)).toEqual(["correct"]);
});

test("where the gate remembers, a changed ID is put back by its suggestion", async () => {
  // With one timestamp for both, the corrected record would be the very one that readers have.
  const records = [{ ...location("moved", MALO), timestamp: Date.now() - 1000 }, location("moved", OTHER)];
  const { steward, caseAt } = await workplace(records, { route: { remember: true } });
  await steward.open(caseAt(1), "ID has changed");
  await steward.page.getByRole("button", { name: `Take the suggestion ${MALO}` }).click();
  await steward.act({});
  await steward.shows("Sent: 1");
});

test("an extension shows the old day, does not shorten unawares, and is logged as one", async () => {
  const { steward, commands } = await workplace([bad("a")]);
  const waiver = [BAD_MALO, "--type", "malo", "--until", "2098-06-30"];
  await commands.json("decisions", "waive", ...waiver, "--reason", "issued like that");
  await steward.open("/standing", /^Waivers, corrections and repairs[\s\S]*Waivers \(1\)/);
  await steward.page.getByLabel(`Select ${BAD_MALO}`).check();
  await steward.click("Extend", "button");
  await steward.shows("So far it holds until 2098-06-30.");
  await steward.preview({ "Last day": "2098-01-31", Reason: "agreed" });
  await steward.shows(/There is nothing to do[\s\S]*It holds until 2098-06-30/);
  await steward.click("Back", "button");
  await steward.preview({ "Last day": "2098-12-31" });
  await steward.shows(/^Preview: Extend[\s\S]*2098-06-30 → 2098-12-31/);
  await steward.click("Cancel", "button");
  await steward.act({ "Last day": "2099-01-31" });
  await steward.open("/log", /Extension\s+in force[\s\S]*Waiver: 2098-06-30 → 2099-01-31[\s\S]*agreed/);
  expect(await steward.text()).not.toMatch(/Revocation|revoked/);
});

test("my cases are those of my name in any letter case, until the source closes them", async () => {
  const { steward, input, caseAt, commands, gate } = await workplace([bad("a"), bad("b"), bad("c")]);
  for (const [offset, name] of ["Jürgen", "JÜRGEN"].entries()) {
    await steward.open(caseAt(offset));
    await steward.unfold("Assign");
    await steward.act({ "Assign to": name, "Your name": "jürgen" });
  }
  await steward.open("/cases", "3 cases");
  await steward.click("My cases");
  await steward.shows("2 cases");
  const mine = steward.page.url();

  const csv = `topic;partition;offset;path;corrected\n${input};0;0;marktlokationsId;${MALO}\n`;
  await commands.redrive("--fixes", tempFile("f.csv", csv));
  await commands.json("dlq", "dismiss", "--key", "b", "--reason", "a test");
  await steward.open(mine, "No case");
  await java.produce(input, [bad("a"), bad("b")]);
  await steward.open(mine, "2 cases");
  await java.produce(input, [good("a"), bad("a")]);
  await gate.caughtUp();
  await steward.open(mine, "1 case");
});

test("a record with two repairable causes is sent by the repair of one", async () => {
  const { steward, output, commands } = await workplace([
    { key: "a", value: { malo: `${MALO} `, malo_id: `000${MALO}` } },
  ]);
  await steward.open("/", "all repairable");
  await steward.click("Send and keep repairing");
  await steward.act({ Reason: "a new release" });
  expect(await output()).toEqual([`a {"malo":"${MALO}","malo_id":"${MALO}"}`]);
  expect(await commands.json("decisions", "--action", "repair")).toHaveLength(1);
});
