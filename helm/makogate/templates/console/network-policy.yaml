{{- if and (include "makogate.hasConsole" .) .Values.networkPolicy.enabled }}
# Adds to the release's policy, which covers the console's Pod too and has its egress.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "makogate.consoleMetadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "makogate.console" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: {{ include "makogate.consolePort" . }}
      {{- with .Values.console.peers }}
      from: {{- concat . ($.Values.networkPolicy.scrapers | default list) | toYaml | nindent 8 }}
      {{- end }}
{{- end }}
