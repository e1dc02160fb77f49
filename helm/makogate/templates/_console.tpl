{{/* Empty unless the console is on. After --reuse-values from a chart that had none, there is no such value at all. */}}
{{- define "makogate.hasConsole" -}}
{{- if (.Values.console).enabled -}}
{{- if not (and .Values.console.storage .Values.console.ingress .Values.console.resources) -}}
{{- fail "console lacks its default values, as after --reuse-values from an older chart. Upgrade with --reset-then-reuse-values." -}}
{{- end -}}
true
{{- end -}}
{{- end }}

{{/* The console's config file: the gate's, with the section `console` and its own login. */}}
{{- define "makogate.consoleConfig" -}}
{{- $config := include "makogate.wholeConfig" . | fromYaml -}}
{{- $own := merge ($config.console | default dict) (dict "host" "0.0.0.0" "port" 9465) -}}
{{- if not (or $own.oidc $own.token $own.tokenFile) -}}
{{- fail "the console has no way to sign in. Set config.console.oidc, or name a Secret in console.secrets and set config.console.tokenFile." -}}
{{- end -}}
{{- $_ := set $config "console" $own -}}
{{- include "makogate.refuseSecrets" (list "console.kafka" .Values.console.kafka) -}}
{{- range $key, $value := .Values.console.kafka -}}
{{- $_ := set $config.kafka $key $value -}}
{{- end -}}
{{- include "makogate.dropNulls" $config -}}
{{- toYaml $config -}}
{{- end }}

{{- define "makogate.consolePort" -}}
{{ (include "makogate.consoleConfig" . | fromYaml).console.port }}
{{- end }}

{{/* What the console's Pod has in place of the values of these names. Its own entries beat the gate's. */}}
{{- define "makogate.consoleValues" -}}
{{- $own := .Values.console -}}
{{- $env := list -}}
{{- $shared := concat (list (dict "name" "TMPDIR" "value" "/var/tmp")) (.Values.env | default list) -}}
{{- $names := list -}}
{{- range concat $shared ($own.env | default list) | reverse -}}
{{- if not (has .name $names) -}}
{{- $names = append $names .name -}}
{{- $env = prepend $env . -}}
{{- end -}}
{{- end -}}
env: {{ toJson $env }}
secrets: {{ merge dict ($own.secrets | default dict) (.Values.secrets | default dict) | toJson }}
serviceAccountName: {{ $own.serviceAccountName | default .Values.serviceAccountName | toJson }}
{{- end }}

{{/* The name, namespace and labels of each of the console's objects. */}}
{{- define "makogate.consoleMetadata" -}}
name: {{ include "makogate.name" . }}-console
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "makogate.labels" . | nindent 2 }}
  app.kubernetes.io/component: console
{{- end }}
