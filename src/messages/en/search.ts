/** The search for an ID or a key. */
export const search = {
  noKnownType: "It has the form of no known type of ID.",
  passes: "By itself it passes the check.",
  openCase: "Open the case",
  onlyCasesSearched:
    "Kafka or the schema registry does not answer, so only the cases were searched, and not the records.",
  casesTitle: "Cases with this faulty value or key",
  moreCases: "There are more. Each case leads to its whole task.",
  moreRecords: (most: number) =>
    `It stands in more records than the ${most} that are looked at here. The command makogate trace lists them all.`,
  noRecord: "No record that Kafka still has holds it in a checked field or as its key.",
  scope: (topics: string, time: string) =>
    `Searched for the whole value: the checked fields and the keys of ${topics}, as of ${time}.`,
  title: "Search",
  hint: "Type a whole ID or a key into the field at the top.",
};
