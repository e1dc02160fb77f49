/** What both dashboards have around their panels: variables, time range and a link to each other. */
import * as dashboard from "@grafana/grafana-foundation-sdk/dashboard";
import { DATA_SOURCE, type Panel } from "./panels.ts";
import { installation } from "./promql.ts";

interface Contents {
  readonly uid: string;
  readonly title: string;
  readonly description: string;
  readonly from: string;
  readonly panels: readonly Panel[];
}

function choice(label: string, title: string, series: string): dashboard.QueryVariableBuilder {
  const query = `label_values(${series}, ${label})`;
  return new dashboard.QueryVariableBuilder(label)
    .label(title)
    .datasource(DATA_SOURCE)
    .query(query)
    .definition(query)
    .refresh(dashboard.VariableRefresh.OnTimeRangeChanged)
    .sort(dashboard.VariableSort.AlphabeticalAsc)
    .multi(true)
    .includeAll(true)
    .current({ text: "All", value: "$__all" });
}

/** The SDK's default placement would hide the link in a menu. */
function siblings(): dashboard.DashboardLink {
  const { placement: _, ...link } = new dashboard.DashboardLinkBuilder("makogate")
    .type(dashboard.DashboardLinkType.Dashboards)
    .tags(["makogate"])
    .includeVars(true)
    .keepTime(true)
    .build();
  return link;
}

export function framed({ uid, title, description, from, panels }: Contents): dashboard.Dashboard {
  const builder = new dashboard.DashboardBuilder(title)
    .uid(uid)
    .description(description)
    .tags(["makogate"])
    .time({ from, to: "now" })
    .refresh("1m")
    .tooltip(dashboard.DashboardCursorSync.Crosshair)
    .link({ build: siblings })
    .variables([
      new dashboard.DatasourceVariableBuilder("datasource").label("Data source").type("prometheus"),
      // `.*` also matches where there is no such label, as outside Kubernetes.
      choice("namespace", "Namespace", "makogate_build_info").allValue(".*"),
      // Here "All" is the list of makogate's jobs, which keeps queries off the process metrics of all others.
      choice("job", "Job", 'makogate_build_info{namespace=~"$namespace"}'),
      choice("topic", "Topic", installation("makogate_records_total")).allValue(".*"),
    ]);
  for (const [index, panel] of panels.entries()) builder.withPanel(panel.id(index + 1));
  return builder.build();
}
