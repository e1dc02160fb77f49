import { expect, onTestFinished, test, vi } from "vitest";
import { ProduceRefusals } from "../../src/gate/produce-refusals.ts";
import { CODE, refusal } from "../../src/kafka/errors.ts";

function refusalsFor(holdMs) {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const refusals = new ProduceRefusals(holdMs);
  return { refusals, reason: (output = "out") => refusals.blocking({ input: "in", output })?.reason };
}

test("a missing right pauses the routes to its topic, however long the next session takes to open", () => {
  const { refusals, reason } = refusalsFor(900);
  refusals.note(refusal("Produce", CODE.TOPIC_AUTHORIZATION_FAILED, "out"));
  vi.advanceTimersByTime(5000);
  refusals.sessionOpened();
  vi.advanceTimersByTime(899);
  expect([reason(), reason("other")]).toEqual(["not-authorised", undefined]);
  refusals.sessionOpened();
  vi.advanceTimersByTime(1);
  expect(reason()).toBeUndefined();
});

test.each([
  ["INVALID_RECORD", [undefined, "refused"]],
  ["NOT_LEADER_OR_FOLLOWER", [undefined, undefined]],
])("%s, twice, pauses for %j", (name, expected) => {
  const { refusals, reason } = refusalsFor(900);
  function failOnce() {
    refusals.note(refusal("Produce", CODE[name], "out"));
    refusals.sessionOpened();
    return reason();
  }
  expect([failOnce(), failOnce()]).toEqual(expected);
});
