# Prometheus rules for `makogate console`. docs/run/runbook.md has a section for each.
# Where no console has been scraped, they all stay quiet.
groups:
  - name: makogate-console
    rules:
      - alert: MakogateOldCases
        expr: max by (namespace, job, topic) (makogate_oldest_open_case_seconds) > 7 * 86400
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: A case has been open for over a week.
          description: "The oldest open case of {{ $labels.topic }} has been open for {{ $value | humanizeDuration }}."
          runbook: docs/run/runbook.md#makogateoldcases

      - alert: MakogateConsoleBehind
        expr: max by (namespace, job) (makogate_console_behind_seconds) > 900
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The console shows an old state.
          description: "The console has not read its topics to their ends for {{ $value | humanizeDuration }}."
          runbook: docs/run/runbook.md#makogateconsolebehind

      # The two alerts above end when the console does, which would look like good news.
      - alert: MakogateConsoleAbsent
        expr: |
          group by (namespace, job) (last_over_time(makogate_console_behind_seconds[1d]))
          unless group by (namespace, job) (makogate_console_behind_seconds)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: The console is no longer being scraped.
          description: "Prometheus has no metrics from the console{{ with $labels.job }} (job {{ . }}){{ end }}."
          runbook: docs/run/runbook.md#makogateconsoleabsent
