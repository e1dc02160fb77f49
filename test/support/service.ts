/** The case service in this process, caught up as each command has it. */
import { CaseService, Client, findInputs } from "../../src/cases/service.ts";

export const SILENT = { notice() {}, progress() {}, close() {} };

export const withService = (config, options, prepare, use) =>
  Client.with(config, SILENT, async (client) =>
    CaseService.with(client, await findInputs(client), { hasConfig: true, ...options }, prepare, use),
  );

/** Carries the action out on the cases that `query` picks, and gives what it reports. */
export function perform(config, request, query, file = undefined) {
  const sends = request.action === "send";
  const prepare = (service) => (sends ? service.catchUpToSend(false) : service.catchUp());
  return withService(config, { file, sends }, prepare, async (service) => {
    const reports = [];
    const targets = query(service.cases)
      .numbers()
      .map((record) => ({ record }));
    await service.perform({ by: "steward", reason: "", ...request }, targets, {
      seen: Number.POSITIVE_INFINITY,
      report: (some) => void reports.push(...some),
    });
    return reports;
  });
}

export const redrive = (config, { repair = true, file = undefined } = {}) =>
  perform(config, { action: "send", repair }, (cases) => cases.query({}).thatCanBeSent(), file);
