/** `makogate erase`, from its flags to what it prints. */
import { CaseService, Client, findInputs, findNeighbours, type Report } from "../cases/service.ts";
import { CannotRun } from "../config/cannot-run.ts";
import { loadConfig } from "../config/load.ts";
import { deciderOf } from "../decisions/who.ts";
import { decisionsTopicOf } from "../decisions/write.ts";
import { MESSAGES } from "../messages/messages.ts";
import { erasureJson, erasureText } from "../report/erasure.ts";
import { Output } from "../report/output.ts";
import { jsonLine } from "../report/text.ts";
import { allRoutesOf, type CaseFlags, storeOptions } from "./case-flags.ts";

type EraseFlags = CaseFlags & {
  key?: string;
  value?: string;
  reason?: string;
  by?: string;
  dryRun?: boolean;
};

/** True where it has found the object, has searched every topic, and the gate has passed all its records. */
export async function eraseCommand(flags: EraseFlags): Promise<boolean> {
  const { key, value, reason = "", dryRun = false, lang, json } = flags;
  const text = key ?? value ?? "";
  if ((key === undefined) === (value === undefined) || text.trim() === "")
    throw new CannotRun(MESSAGES[lang].erasure.nameOne);
  if (!dryRun && reason.trim() === "")
    throw new CannotRun("say with --reason why it is erased, such as a ticket's number.");
  const config = loadConfig(flags, process.env);
  decisionsTopicOf(config);
  const routes = allRoutesOf(flags, config);
  const leavesRoutesOut = routes.some(({ input }) => !config.routes.some((one) => one.input === input));
  const request = {
    action: "erase",
    sought: { kind: key === undefined ? "value" : "key", text, leavesRoutesOut },
    cases: { seen: Number.POSITIVE_INFINITY, ids: [], filter: {} },
    by: deciderOf(flags.by),
    reason,
  } as const;
  const { store: file, hasConfig } = storeOptions(flags);
  const output = new Output(lang);

  const reports: Report[] = [];
  await Client.with(config, output, async (client) => {
    const inputs = await findInputs(client);
    const neighbours = await findNeighbours(client, inputs, routes);
    const options = {
      seen: request.cases.seen,
      report: (own: readonly Report[]) => void reports.push(...own),
    };
    await CaseService.with(
      client,
      inputs,
      { file, hasConfig, neighbours, keepsLog: true },
      (service) => service.catchUpFor(request),
      (service) =>
        dryRun ? service.preview(request, [{}], options) : service.perform(request, [{}], options),
    );
  });
  const [{ outcome, decisions = [] }] = reports as [Report];
  const { erasure } = outcome;
  if (!erasure) return false;
  const ids = decisions.map(({ id }) => id);
  await output.result(json ? jsonLine(erasureJson(erasure, ids)) : erasureText(erasure, dryRun, lang));
  return erasure.objects > 0 && erasure.unpassed + erasure.unsearched.length === 0;
}
