apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "makogate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "makogate.labels" . | nindent 4 }}
data:
  makogate.yaml: |
    {{- include "makogate.config" . | nindent 4 }}
