/** The four kinds of panel that the dashboards use, in one look. */
import * as bargauge from "@grafana/grafana-foundation-sdk/bargauge";
import * as common from "@grafana/grafana-foundation-sdk/common";
import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import * as prometheus from "@grafana/grafana-foundation-sdk/prometheus";
import * as stat from "@grafana/grafana-foundation-sdk/stat";
import * as table from "@grafana/grafana-foundation-sdk/table";
import * as timeseries from "@grafana/grafana-foundation-sdk/timeseries";

export const DATA_SOURCE = { type: "prometheus", uid: `\${datasource}` };

/** Grafana's names. `locale` is a count with all its digits. */
type Unit = "locale" | "percentunit" | "cps" | "s" | "bytes";

export type Panel = stat.PanelBuilder | bargauge.PanelBuilder | table.PanelBuilder | timeseries.PanelBuilder;

interface Basics {
  readonly title: string;
  readonly description: string;
  /** Of 24 columns. */
  readonly width: number;
  /** Shown where the query returns nothing. */
  readonly empty: string;
}

interface Figure extends Basics {
  readonly query: string;
  readonly unit: Unit;
  /** From this value on it is red, and green below. Unset: it is neither good nor bad. */
  readonly redFrom?: number;
}

interface Column {
  readonly heading: string;
  readonly query: string;
  readonly unit: Unit;
}

function begin<P extends Panel>(panel: P, { title, description, width, empty }: Basics, height: number): P {
  panel
    .title(title)
    .description(description)
    .datasource(DATA_SOURCE)
    .span(width)
    .height(height)
    .noValue(empty);
  return panel;
}

const refId = (index: number) => String.fromCharCode(65 + index);

function target(query: string, index = 0): prometheus.DataqueryBuilder {
  return new prometheus.DataqueryBuilder()
    .datasource(DATA_SOURCE)
    .editorMode(prometheus.QueryEditorMode.Code)
    .refId(refId(index))
    .expr(query);
}

function thresholds(redFrom: number | undefined): dashboard.ThresholdsConfigBuilder {
  return new dashboard.ThresholdsConfigBuilder().mode(dashboard.ThresholdsMode.Absolute).steps(
    redFrom === undefined
      ? [{ value: null, color: "text" }]
      : [
          { value: null, color: "green" },
          { value: redFrom, color: "red" },
        ],
  );
}

const latest = () => new common.ReduceDataOptionsBuilder().calcs(["lastNotNull"]).values(false);
const colours = (mode: dashboard.FieldColorModeId) => new dashboard.FieldColorBuilder().mode(mode);

/** One number. */
export function figure(spec: Figure): Panel {
  return begin(new stat.PanelBuilder(), spec, 4)
    .withTarget(target(spec.query).instant().legendFormat(spec.title))
    .unit(spec.unit)
    .reduceOptions(latest())
    .graphMode(common.BigValueGraphMode.None)
    .colorScheme(colours(dashboard.FieldColorModeId.Thresholds))
    .thresholds(thresholds(spec.redFrom));
}

/** A bar for each value of `label`, the longest first. */
export function bars(spec: Figure & { readonly label: string }): Panel {
  return (
    begin(new bargauge.PanelBuilder(), spec, 9)
      .withTarget(target(`sort_desc(${spec.query})`).instant().legendFormat(`{{${spec.label}}}`))
      // Without a display name, a lone bar has no caption.
      .displayName(`\${__field.labels.${spec.label}}`)
      .unit(spec.unit)
      .min(0)
      .reduceOptions(latest())
      .orientation(common.VizOrientation.Horizontal)
      .displayMode(common.BarGaugeDisplayMode.Basic)
      .colorScheme(colours(dashboard.FieldColorModeId.Thresholds))
      .thresholds(thresholds(spec.redFrom))
  );
}

/** Lines over time. `lines` maps each legend to its query. */
export function graph(spec: Basics & { readonly unit: Unit; readonly lines: Record<string, string> }): Panel {
  const lines = Object.entries(spec.lines);
  return begin(new timeseries.PanelBuilder(), spec, 9)
    .targets(lines.map(([legend, query], index) => target(query, index).range().legendFormat(legend)))
    .unit(spec.unit)
    .min(0)
    .fillOpacity(8)
    .showPoints(common.VisibilityMode.Auto)
    .colorScheme(colours(dashboard.FieldColorModeId.PaletteClassic))
    .legend(
      new common.VizLegendOptionsBuilder()
        .showLegend(true)
        .displayMode(common.LegendDisplayMode.List)
        .placement(common.LegendPlacement.Bottom),
    )
    .tooltip(
      new common.VizTooltipOptionsBuilder()
        .mode(common.TooltipDisplayMode.Multi)
        .sort(common.SortOrder.Descending),
    );
}

/** A row for each set of `labels` (label → heading), sorted by the first of `columns`. */
export function rows(
  spec: Basics & {
    readonly labels: Record<string, string>;
    readonly columns: readonly [Column, ...Column[]];
  },
): Panel {
  const { labels, columns } = spec;
  // Grafana names the value after its query only where there are several.
  const valueName = (index: number) => (columns.length === 1 ? "Value" : `Value #${refId(index)}`);
  const headings = {
    ...labels,
    ...Object.fromEntries(columns.map(({ heading }, index) => [valueName(index), heading])),
  };
  const panel = begin(new table.PanelBuilder(), spec, 9)
    .targets(
      columns.map(({ query }, index) =>
        target(query, index).instant().format(prometheus.PromQueryFormat.Table),
      ),
    )
    .withTransformation({ id: "merge", options: {} })
    .withTransformation({
      id: "organize",
      options: {
        excludeByName: { Time: true },
        indexByName: Object.fromEntries(Object.keys(headings).map((name, index) => [name, index])),
        renameByName: headings,
      },
    })
    .filterable(true)
    .sortBy([new common.TableSortByFieldStateBuilder().displayName(columns[0].heading).desc(true)]);
  // A label stays text: as a number, a sender's MP-ID would get separators.
  for (const heading of Object.values(labels))
    panel.overrideByName(heading, [{ id: "unit", value: "string" }]);
  for (const { heading, unit } of columns)
    panel.overrideByName(heading, [
      { id: "unit", value: unit },
      { id: "noValue", value: "–" },
    ]);
  return panel;
}
