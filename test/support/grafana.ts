/** Grafana's own transformations, on frames like those that its Prometheus data source makes for the format "table". */
import { createRequire } from "node:module";
import { vi } from "vitest";

/** It is written for a browser, where it looks for feature flags. */
vi.stubGlobal("window", {});
const grafana = createRequire(import.meta.url)("@grafana/data");

grafana.standardTransformersRegistry.setInit(() =>
  [...new Set(Object.values(grafana.standardTransformers))].map((transformation) => ({
    id: transformation.id,
    name: transformation.name,
    transformation,
  })),
);

/** The time, a column for each label, and the value, which is named after its query where there are several. */
function frameOf({ refId, result }, isAlone) {
  const labels = [...new Set(result.flatMap(({ metric }) => Object.keys(metric).sort()))];
  const column = (name, type, cell) => ({ name, type, values: result.map(cell) });
  return grafana.toDataFrame({
    refId,
    fields: [
      column("Time", "time", ({ value }) => value[0] * 1000),
      ...labels.map((label) => column(label, "string", ({ metric }) => metric[label] ?? "")),
      column(isAlone ? "Value" : `Value #${refId}`, "number", ({ value }) => Number(value[1])),
    ],
  });
}

/** What a table panel makes of its queries' `answers` ({ refId, result }): a `head` and `rows` for each frame. */
export async function tablesOf({ transformations }, answers) {
  const frames = answers.map((answer) => frameOf(answer, answers.length === 1));
  const transformed = await new Promise((next, error) =>
    grafana.transformDataFrame(transformations, frames).subscribe({ next, error }),
  );
  return transformed
    .filter(({ length }) => length > 0)
    .map((frame) => ({
      head: frame.fields.map((field) => grafana.getFieldDisplayName(field, frame, transformed)),
      rows: Array.from({ length: frame.length }, (_, row) => frame.fields.map(({ values }) => values[row])),
    }));
}
