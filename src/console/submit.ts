/** Every request that may change something. A form becomes a job that is only planned; a second request confirms it. */
import { createHash } from "node:crypto";
import { Hono } from "hono";
import { setCookie } from "hono/cookie";
import { z } from "zod";
import { identifyIn } from "../identifiers/identify.ts";
import { FIELD_TYPES } from "../identifiers/types.ts";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { type Message, sentence } from "../messages/messages.ts";
import { germanDay } from "../rules/german-time.ts";
import type { Request, Wish } from "./actions/request.ts";
import { caseFilterIn, ownPath, parsed, wholeNumber } from "./address.ts";
import { type Call, type Env, Refusal, type Visit } from "./visit.ts";

/** Under the token nobody is known by name, so the forms ask for one and remember it. */
export const NAME_COOKIE = "makogate_name";
export const LONGEST = { name: 100, reason: 2000 };

/** A small job is shown when it is through, and a long one with its progress. */
const PATIENCE_MS = 2000;

type Form = Record<string, string | File | (string | File)[]>;

const text = (most: number) => z.string().trim().min(1).max(most);
const list = <S extends z.ZodType<unknown, string>>(item: S) =>
  z.preprocess((given) => [given ?? []].flat(), z.array(item));
const tick = z.literal("yes").optional().transform(Boolean);

const common = z.object({
  nonce: text(100),
  by: text(LONGEST.name).optional(),
  back: ownPath,
  reason: z
    .string()
    .trim()
    .max(2 * LONGEST.reason)
    .default(""),
});

const chosen = z.object({ seen: wholeNumber, case: list(wholeNumber), filter: z.string().default("") });
const lastDay = z.object({ until: z.iso.date() });
const reach = z.object({ reach: z.enum(["objects", "everywhere"]), force: tick });
const sending = z.object({ repairKey: tick, force: tick });

function refuseUnless(condition: unknown, why: Message, status?: Refusal["status"]): asserts condition {
  if (!condition) throw new Refusal(sentence(why), status);
}

function untilIn(form: Form): string {
  const { until } = parsed(lastDay, form);
  refuseUnless(until >= germanDay(Date.now()), (m) => m.refusals.lastDayIsOver);
  return until;
}

function correctionsIn(form: Form): Record<number, string> {
  const filled = Object.entries(form).flatMap(([name, value]) => {
    const task = /^to-(\d+)$/.exec(name)?.[1];
    return task && typeof value === "string" && value.trim() ? [[task, value.trim()]] : [];
  });
  refuseUnless(filled.length > 0, (m) => m.refusals.noCorrectValue);
  return Object.fromEntries(filled);
}

function wishIn(form: Form): Wish {
  const { action } = parsed(
    z.object({
      action: z.enum([
        "correct",
        "waive",
        "send",
        "dismiss",
        "comment",
        "undo",
        "assign",
        "revoke",
        "extend",
      ]),
    }),
    form,
  );
  if (action === "revoke" || action === "extend") {
    const { decision: decisions } = parsed(z.object({ decision: list(text(200)) }), form);
    return action === "revoke" ? { action, decisions } : { action, decisions, until: untilIn(form) };
  }
  const { seen, case: incidents, filter } = parsed(chosen, form);
  const cases = { seen, incidents, filter: caseFilterIn(Object.fromEntries(new URLSearchParams(filter))) };
  if (action === "send") return { action, cases, ...parsed(sending, form) };
  if (action === "assign")
    return {
      action,
      cases,
      ...parsed(z.object({ assignee: z.string().trim().max(LONGEST.name).default("") }), form),
    };
  if (action !== "correct" && action !== "waive") return { action, cases };

  const standing = { cases, until: untilIn(form), ...parsed(reach, form) };
  if (action === "correct") return { action, ...standing, to: correctionsIn(form) };
  const { task: tasks, everyFault } = parsed(z.object({ task: list(wholeNumber), everyFault: tick }), form);
  refuseUnless(
    tasks.length > 0 || (everyFault && standing.reach === "objects"),
    (m) => m.refusals.noFaultTicked,
  );
  return { action, ...standing, tasks };
}

/** Why no action can be taken now. */
export function hindrance({ mayAct, state, read }: Visit): Sentence | undefined {
  if (!mayAct) return sentence((m) => m.refusals.readOnly);
  if (state.failure) return sentence((m) => m.refusals.cutOff);
  return read ? undefined : sentence((m) => m.refusals.notReadYet);
}

function mayGoOn(visit: Visit): void {
  const why = hindrance(visit);
  if (why) throw new Refusal(why, 409);
}

async function plan(c: Call, form: Form, wish: Wish, upload?: Uint8Array): Promise<Response> {
  const { visit } = c.var;
  const { nonce, back, reason, by: typed } = parsed(common, form);
  const by = visit.user.name ?? typed;
  refuseUnless(by, (m) => m.refusals.nameMissing);
  refuseUnless(
    reason !== "" || ["send", "import", "assign"].includes(wish.action),
    (m) => m.refusals.reasonMissing,
  );
  if (!visit.user.name)
    setCookie(c, NAME_COOKIE, by, { maxAge: 365 * 86_400, httpOnly: true, sameSite: "Lax" });

  const id = createHash("sha256")
    .update(JSON.stringify([nonce, by, reason, wish]))
    .update(upload ?? "")
    .digest("hex")
    .slice(0, 20);
  const request: Request = { ...wish, id, by, reason, back };
  await visit.services.follower.order({ kind: "plan", id, request, upload }, PATIENCE_MS);
  return c.redirect(`/jobs/${id}`, 303);
}

function formOf(c: Call): Promise<Form> {
  return c.req.parseBody({ all: true }).catch(() => {
    throw new Refusal(sentence((m) => m.refusals.damagedForm));
  });
}

export const submissions = new Hono<Env>()
  .post("/check", async (c) => {
    const { value, type } = parsed(
      z.object({ value: text(1000), type: z.enum(FIELD_TYPES) }),
      await formOf(c),
    );
    const { valid, findings } = identifyIn(c.var.language, value, type);
    const [finding] = findings;
    return c.json({
      valid,
      message: finding?.message,
      suggestion: finding && "suggestion" in finding ? finding.suggestion : undefined,
    });
  })
  .post("/jobs", async (c) => {
    mayGoOn(c.var.visit);
    const form = await formOf(c);
    return plan(c, form, wishIn(form));
  })
  .post("/import", async (c) => {
    mayGoOn(c.var.visit);
    const form = await formOf(c);
    const { file } = form;
    refuseUnless(file instanceof File && file.size > 0, (m) => m.refusals.emptyFile);
    const wish = { action: "import", name: file.name.slice(0, 200), ...parsed(sending, form) } as const;
    return plan(c, form, wish, new Uint8Array(await file.arrayBuffer()));
  })
  .post("/jobs/:id/confirm", async (c) => {
    const { visit } = c.var;
    const id = c.req.param("id");
    const job = visit.jobs.get(id);
    refuseUnless(job, (m) => m.refusals.previewIsGone, 404);
    if (job.state !== "planned") return c.redirect(`/jobs/${id}`, 303);
    mayGoOn(visit);
    refuseUnless((visit.user.name ?? job.request.by) === job.request.by, (m) => m.refusals.previewOfAnother);
    await visit.services.follower.order({ kind: "confirm", id }, PATIENCE_MS);
    return c.redirect(`/jobs/${id}`, 303);
  });
