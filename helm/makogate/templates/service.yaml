apiVersion: v1
kind: Service
metadata:
  name: {{ include "makogate.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "makogate.labels" . | nindent 4 }}
spec:
  selector: {{- include "makogate.gate" . | nindent 4 }}
  # The metrics matter most while a gate has no Kafka session.
  publishNotReadyAddresses: true
  ports:
    - name: metrics
      port: {{ .Values.config.http.port }}
      targetPort: metrics
