{{- if and (include "makogate.hasConsole" .) ((.Values.console).ingress).enabled }}
{{- $ingress := .Values.console.ingress }}
{{- /* The console refuses any other host than that of its URL, so there is no second value for it. */}}
{{- $url := (.Values.config.console).url | default "" | lower }}
{{- if not (regexMatch "^https?://[-.a-z0-9]+(:[0-9]+)?/?$" $url) }}
{{- fail "console.ingress takes its host from config.console.url. Write that out with no path, such as https://makogate.example." }}
{{- end }}
{{- $host := (urlParse $url).hostname }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "makogate.consoleMetadata" . | nindent 2 }}
  {{- with $ingress.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  {{- with $ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with $ingress.tlsSecret }}
  tls:
    - hosts: [{{ quote $host }}]
      secretName: {{ quote . }}
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "makogate.name" . }}-console
                port: { name: console }
{{- end }}
