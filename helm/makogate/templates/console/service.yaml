{{- if include "makogate.hasConsole" . }}
apiVersion: v1
kind: Service
metadata: {{- include "makogate.consoleMetadata" . | nindent 2 }}
spec:
  selector: {{- include "makogate.console" . | nindent 4 }}
  ports:
    - name: console
      port: {{ include "makogate.consolePort" . }}
      targetPort: console
{{- end }}
