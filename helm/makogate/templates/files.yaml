{{- if .Values.files }}
# A Secret, since lists and waivers hold MaLo-IDs, which are personal data.
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "makogate.name" . }}-files
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "makogate.labels" . | nindent 4 }}
data:
  {{- range $name, $content := .Values.files }}
  {{ quote $name }}: {{ b64enc $content | quote }}
  {{- end }}
{{- end }}
