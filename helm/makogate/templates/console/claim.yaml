{{- if and (include "makogate.hasConsole" .) (not ((.Values.console).storage).existingClaim) }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {{- include "makogate.consoleMetadata" . | nindent 2 }}
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.console.storage.className }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.console.storage.size | quote }}
{{- end }}
