{{- define "makogate.consoleContainer" -}}
args: [console, --store, /var/lib/makogate/cases.db]
resources: {{- toYaml .Values.console.resources | nindent 2 }}
ports:
  - name: console
    containerPort: {{ include "makogate.consolePort" . }}
{{ include "makogate.probes" (dict "root" . "port" "console") }}
{{- end -}}

{{- if include "makogate.hasConsole" . }}
{{- $name := printf "%s-console" (include "makogate.name" .) }}
{{- $pod := dict "root" . "component" "console" "container" (include "makogate.consoleContainer" .) }}
{{- $_ := set $pod "config" (dict "name" $name "text" (include "makogate.consoleConfig" .)) }}
{{- $_ := set $pod "values" (include "makogate.consoleValues" . | fromYaml) }}
{{- $_ := set $pod "claim" (dict "volume" "store" "path" "/var/lib/makogate" "name" (.Values.console.storage.existingClaim | default $name)) }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "makogate.consoleMetadata" . | nindent 2 }}
spec:
  # Only one process can have the store open.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels: {{- include "makogate.console" . | nindent 6 }}
  template:
    {{- include "makogate.pod" $pod | nindent 4 }}
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
{{- end }}
