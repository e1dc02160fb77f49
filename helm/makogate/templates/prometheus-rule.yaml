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
spec: {{- .Files.Get "alerts/makogate.yaml" | nindent 2 }}
{{- end }}
