{{- if .Values.prometheusRule.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "makogate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "makogate.labels" . | nindent 4 }}
    {{- with .Values.prometheusRule.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  groups:
    {{- /* Also with no console in this release, since the rules cover every installation. */}}
    {{- range list "makogate" "console" }}
    {{- $groups := ($.Files.Get (printf "alerts/%s.yaml" .) | fromYaml).groups }}
    {{- with $url := $.Values.prometheusRule.runbookUrl }}
    {{- range $groups }}
    {{- range .rules }}
    {{- $_ := set .annotations "runbook_url" (replace "docs/run/runbook.md" $url .annotations.runbook) }}
    {{- end }}
    {{- end }}
    {{- end }}
    {{- toYaml $groups | nindent 4 }}
    {{- end }}
{{- end }}
