{{/* Short enough for the longest suffix, the replay Job's. */}}
{{- define "makogate.name" -}}
{{- $name := contains "makogate" .Release.Name | ternary .Release.Name (printf "%s-makogate" .Release.Name) -}}
{{- if gt (len $name) 47 -}}
{{- printf "%s-%s" (trunc 40 $name) (sha256sum $name | trunc 6) -}}
{{- else -}}
{{- $name -}}
{{- end -}}
{{- end }}

{{/* Selects the Pods of the gate, the replay and the console. */}}
{{- define "makogate.release" -}}
app.kubernetes.io/name: makogate
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* Selects the gate's Pods alone. */}}
{{- define "makogate.gate" -}}
{{ include "makogate.release" . }}
app.kubernetes.io/component: gate
{{- end }}

{{/* Selects the console's Pod alone. */}}
{{- define "makogate.console" -}}
{{ include "makogate.release" . }}
app.kubernetes.io/component: console
{{- end }}

{{- define "makogate.labels" -}}
{{ include "makogate.release" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}
