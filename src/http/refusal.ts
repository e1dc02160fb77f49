import type { ClientErrorStatusCode } from "hono/utils/http-status";
import type { Sentence } from "../identifiers/wording/sentence.ts";
import { type Message, sentence } from "../messages/messages.ts";
import { bugText } from "../telemetry/bug-text.ts";
import type { Log } from "../telemetry/log.ts";

/** Its message is shown to the user, as a page or as problem details, with the status 400 unless it names another. */
export class Refusal extends Error {
  readonly why: Sentence;
  readonly status: ClientErrorStatusCode | 503;

  constructor(given: Sentence | Message, status: Refusal["status"] = 400) {
    const why = typeof given === "function" ? sentence(given) : given;
    super(why.en);
    this.why = why;
    this.status = status;
  }
}

/** An app's `onError`. Any error but a `Refusal` is a bug, which is logged and answered with `failed`. */
export const answerErrors =
  <Call, Answer>(
    answer: (c: Call, status: Refusal["status"] | 500, why: Message) => Answer,
    log: Log,
    failed: Message,
  ) =>
  (error: Error, c: Call): Answer => {
    if (error instanceof Refusal) return answer(c, error.status, (_, language) => error.why[language]);
    log.error(bugText(error));
    return answer(c, 500, failed);
  };
