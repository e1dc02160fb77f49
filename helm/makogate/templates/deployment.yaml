{{- define "makogate.gateContainer" -}}
args: [run]
resources: {{- toYaml .Values.resources | nindent 2 }}
ports:
  - name: metrics
    containerPort: {{ .Values.config.http.port }}
{{ include "makogate.probes" (dict "root" . "port" "metrics") }}
{{- end -}}

apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "makogate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "makogate.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicas }}
  # An old Pod goes only once a new one works, so a wrong config stops the rollout and not the gate.
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels: {{- include "makogate.gate" . | nindent 6 }}
  template:
    {{- include "makogate.pod" (dict "root" . "component" "gate" "container" (include "makogate.gateContainer" .)) | nindent 4 }}
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
