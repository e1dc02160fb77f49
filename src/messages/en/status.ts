/** How far the console can be trusted just now. */
export const status = {
  historyIsUnread:
    "The counts are incomplete, since the inputs are still being read. They have the cases that the gate has written down, and not yet duplicates, references, predictions or the search.",
  live: "Live",
  cutOff: "Cut off",
  catchingUp: "Catching up",
  steps: {
    checking: "Checking the cases",
    judging: "Judging the dead letters",
    recording: "Recording the decisions",
    sending: "Sending",
    listing: "Listing the cases",
    reading: (topic: string) => `Reading ${topic}`,
    folding: "Working out the cases",
    other: "Working",
  },
  of: "of",
  age: (time: string, ago: string) => ` What you see is as of ${time}${ago}.`,
  failures: {
    kafka: "Kafka cannot be reached.",
    registry: "The schema registry cannot be reached.",
    other: "The console cannot read on.",
  },
  keepsTrying: "The console keeps trying, and takes no action meanwhile.",
  jobIsRunning: "An action is under way.",
  isBehind: "The console is catching up.",
  showJob: "Show the action",
  jobInterrupted: "An action was interrupted",
  showInterruptedJob: "See what was done",
  consoleIsSilent: "The console does not answer, so this page may be out of date.",
  mayBeIncomplete: "The picture may be incomplete.",
  noDecisionsTopic: "The console was given no topic of decisions, so it cannot tell what was decided.",
};
