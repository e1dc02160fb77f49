/** The data steward's dashboard: what is wrong, where, and from whom. */
import { FAMILIES } from "../src/identifiers/types.ts";
import { backlog } from "./backlog.ts";
import { framed } from "./frame.ts";
import { bars, figure, graph, rows } from "./panels.ts";
import { counted, perSecond, RANGE, RECENT, STEP, share, sum, topics, type Window } from "./promql.ts";

const INVALID = 'result="invalid"';
/** Only a value that fits no type counts under a family, so a family's rate would always be 100%. */
const TYPES = `id_type!~"${FAMILIES.join("|")}"`;
/** Where the alert MakogateIdentifierErrorRate fires. */
const ALERT_RATE = 0.05;

const identifiers = (...matchers: string[]) => topics("identifiers_total", ...matchers);
const checked = counted(identifiers(), RANGE, "id_type");
const records = topics("records_total");
const faulty = topics("records_total", 'verdict="faulty"');
const withoutIdentifiers = topics("records_without_identifiers_total");
const SENDER = "topic, source";
const faultsOf = (window: Window) => counted(topics("source_faults_total"), window, SENDER);
const recordsOf = (window: Window) => counted(topics("source_records_total"), window, SENDER);

export const identifierQuality = framed({
  uid: "makogate-identifier-quality",
  title: "makogate / Identifier quality",
  description: "Which identifiers are wrong, why, in which fields and from which senders.",
  from: "now-6h",
  panels: [
    figure({
      title: "Identifiers checked",
      description: "In the time range. A record may hold several.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: counted(identifiers(), RANGE),
    }),
    figure({
      title: "Error rate",
      description: "The share of them that were invalid. A warning, such as a waived fault, is not an error.",
      width: 6,
      unit: "percentunit",
      redFrom: ALERT_RATE,
      empty: "none checked",
      query: share(counted(identifiers(INVALID), RANGE), counted(identifiers(), RANGE)),
    }),
    figure({
      title: "Faulty records",
      description:
        "Records with at least one error in the time range, whether they were dead-lettered, marked or only observed.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: counted(faulty, RANGE),
    }),
    figure({
      title: "Records with no identifier",
      description:
        "Records that passed unchecked in the time range, since nothing was found in them. Tombstones and deletes do not count.",
      width: 6,
      unit: "locale",
      empty: "no data",
      query: counted(withoutIdentifiers, RANGE),
    }),

    bars({
      title: "Error rate by type, now",
      description:
        "Invalid identifiers among those checked in the last 15 minutes of the time range. A type that did not occur has no bar.",
      width: 8,
      unit: "percentunit",
      redFrom: ALERT_RATE,
      empty: "none checked",
      label: "id_type",
      query: share(
        counted(identifiers(TYPES, INVALID), RECENT, "id_type"),
        counted(identifiers(TYPES), RECENT, "id_type"),
      ),
    }),
    graph({
      title: "Error rate by type",
      description: "Invalid identifiers among those checked. A gap means that the type did not occur.",
      width: 16,
      unit: "percentunit",
      empty: "none checked",
      lines: {
        "{{id_type}}": share(
          perSecond(identifiers(TYPES, INVALID), "id_type"),
          perSecond(identifiers(TYPES), "id_type"),
        ),
      },
    }),

    rows({
      title: "Types",
      description: `Identifiers in the time range. A value that fits none of its field's types counts under the family (${FAMILIES.join(", ")}), which has no rate.`,
      width: 12,
      empty: "none checked",
      labels: { id_type: "Type" },
      columns: [
        {
          heading: "Invalid",
          unit: "locale",
          query: `${counted(identifiers(INVALID), RANGE, "id_type")} and ${checked} > 0`,
        },
        { heading: "Checked", unit: "locale", query: `${checked} > 0` },
        {
          heading: "Error rate",
          unit: "percentunit",
          query: share(counted(identifiers(TYPES, INVALID), RANGE, "id_type"), checked),
        },
      ],
    }),
    rows({
      title: "Causes",
      description:
        "Findings in the time range. An error makes its record faulty, a warning does not. The type `none` is a finding about a whole record.",
      width: 12,
      empty: "no findings",
      labels: { id_type: "Type", code: "Cause", severity: "Severity" },
      columns: [
        {
          heading: "Findings",
          unit: "locale",
          query: `${counted(topics("findings_total"), RANGE, "id_type, code, severity")} > 0`,
        },
      ],
    }),

    rows({
      title: "Fields at fault",
      description:
        "Errors in the time range, by the name of the field. `none` is an error of a whole record, and `other` the fields past `metrics.maxFields`.",
      width: 12,
      empty: "no errors",
      labels: { topic: "Topic", field: "Field", id_type: "Type" },
      columns: [
        {
          heading: "Errors",
          unit: "locale",
          query: `${counted(topics("field_faults_total"), RANGE, "topic, field, id_type")} > 0`,
        },
      ],
    }),
    rows({
      title: "Senders at fault",
      description:
        "Senders with faulty records in the time range, by the route's `source`. `none` is a record that names no sender, and `other` the senders past `metrics.maxSources`.",
      width: 12,
      empty: "no faulty records, or no route has a source",
      labels: { topic: "Topic", source: "Sender" },
      columns: [
        { heading: "Faulty records", unit: "locale", query: `${faultsOf(RANGE)} > 0` },
        { heading: "Records", unit: "locale", query: `${recordsOf(RANGE)} and ${faultsOf(RANGE)} > 0` },
        { heading: "Share", unit: "percentunit", query: share(`(${faultsOf(RANGE)} > 0)`, recordsOf(RANGE)) },
      ],
    }),

    graph({
      title: "Fault share by field",
      description:
        "The errors in a field for each record of its topic. A field has a line from its first error on.",
      width: 12,
      unit: "percentunit",
      empty: "no errors",
      lines: {
        "{{topic}} {{field}}": `${counted(topics("field_faults_total"), STEP, "topic, field")} / on (topic) group_left () (${counted(records, STEP, "topic")} > 0)`,
      },
    }),
    graph({
      title: "Fault share by sender",
      description:
        "A sender's faulty records, among all of its records. A record that the gate has repaired is not faulty. A gap means that it sent nothing.",
      width: 12,
      unit: "percentunit",
      empty: "no records, or no route has a source",
      lines: {
        "{{topic}} {{source}}": share(`(${faultsOf(STEP)} or 0 * ${recordsOf(STEP)})`, recordsOf(STEP)),
      },
    }),

    rows({
      title: "Fields that go unchecked",
      description:
        "Fields in which a sample shows identifiers that no rule checks, at the end of the time range. Add each to the route's `fields` with this type. `(map)` stands for a name that may be data, which `makogate discover` shows.",
      width: 12,
      empty: "none in the sample",
      labels: { topic: "Topic", field: "Field", id_type: "Type" },
      columns: [
        {
          heading: "Instances",
          unit: "locale",
          query: sum(topics("unchecked_fields"), "topic, field, id_type"),
        },
      ],
    }),
    rows({
      title: "Configured fields that records lack",
      description:
        "Entries of the route's `fields` that none of the latest records has, at the end of the time range. The field may be rare, or it was renamed or moved.",
      width: 12,
      empty: "none noticed",
      labels: { topic: "Topic", field: "Field" },
      columns: [
        { heading: "Instances", unit: "locale", query: sum(topics("unmatched_fields"), "topic, field") },
      ],
    }),

    graph({
      title: "Share of faulty records",
      description: "Records with at least one error, among all. It includes those that could not be read.",
      width: 8,
      unit: "percentunit",
      empty: "no records",
      lines: { "{{topic}}": share(perSecond(faulty, "topic"), perSecond(records, "topic")) },
    }),
    graph({
      title: "Share of records with no identifier",
      description:
        "Records in which nothing was found, among all. A step up often means a renamed field, which `makogate discover` finds.",
      width: 8,
      unit: "percentunit",
      empty: "no records",
      lines: { "{{topic}}": share(perSecond(withoutIdentifiers, "topic"), perSecond(records, "topic")) },
    }),
    graph({
      title: "Repairs a second",
      description:
        "Values that the gate has repaired or corrected. Their records count as valid, so only this shows whether a source still sends the fault.",
      width: 8,
      unit: "cps",
      empty: "none",
      lines: { "{{topic}} {{code}}": `${perSecond(topics("repairs_total"), "topic, code")} > 0` },
    }),

    ...backlog,
  ],
});
