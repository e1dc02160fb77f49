{{- if include "makogate.hasConsole" . }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "makogate.consoleMetadata" . | nindent 2 }}
data:
  makogate.yaml: |
    {{- include "makogate.consoleConfig" . | nindent 4 }}
{{- end }}
