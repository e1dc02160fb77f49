{{- if .Values.replay.enabled }}
{{- $container := dict "args" (prepend .Values.replay.args "replay") "resources" .Values.replay.resources | toYaml }}
{{- $claim := and .Values.replay.reportsClaim (dict "volume" "reports" "path" "/reports" "name" .Values.replay.reportsClaim) }}
{{- $pod := include "makogate.pod" (dict "root" . "component" "replay" "container" $container "claim" $claim) }}
# A Job's Pod cannot be changed, so another Pod makes another Job.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "makogate.name" . }}-replay-{{ sha256sum $pod | trunc 8 }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "makogate.labels" . | nindent 4 }}
spec:
  backoffLimit: 3
  podFailurePolicy:
    rules:
      # A copy goes on where it stopped.
      - action: Ignore
        onPodConditions:
          - { type: DisruptionTarget, status: "True" }
      # 1 means open cases, which another try would only find again.
      - action: FailJob
        onExitCodes: { containerName: replay, operator: In, values: [1] }
  template:
    {{- $pod | nindent 4 }}
      restartPolicy: Never
{{- end }}
