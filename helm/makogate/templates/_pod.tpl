{{/*
The Pod that the gate, the replay and the console share. Takes `root`, `component` and that container's own keys.
It may also take a `claim` to mount (volume, path, name), another `config` (name, text), and `values` of its own.
*/}}
{{- define "makogate.pod" -}}
{{- $values := deepCopy .root.Values -}}
{{- range $key, $value := .values -}}
{{- $_ := set $values $key $value -}}
{{- end -}}
{{- $name := include "makogate.name" .root -}}
{{- $config := .config | default (dict "name" $name "text" (include "makogate.config" .root)) -}}
metadata:
  labels:
    {{- include "makogate.release" .root | nindent 4 }}
    app.kubernetes.io/component: {{ .component }}
    {{- with $values.podLabels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
  annotations:
    checksum/config: {{ $config.text | sha256sum | quote }}
    {{- with $values.podAnnotations }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  # Service links would set MAKOGATE_* variables, which beat the config.
  enableServiceLinks: false
  automountServiceAccountToken: false
  securityContext: {{- toYaml $values.podSecurityContext | nindent 4 }}
  {{- range $key := list "serviceAccountName" "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" "topologySpreadConstraints" }}
  {{- with get $values $key }}
  {{ $key }}: {{- toYaml . | nindent 4 }}
  {{- end }}
  {{- end }}
  containers:
    - name: {{ .component }}
      image: "{{ required "image.repository is not set. Build the image from the Dockerfile, push it, and name it here." $values.image.repository }}:{{ $values.image.tag | default .root.Chart.AppVersion }}"
      imagePullPolicy: {{ $values.image.pullPolicy }}
      {{- .container | nindent 6 }}
      terminationMessagePolicy: FallbackToLogsOnError
      securityContext: {{- toYaml $values.securityContext | nindent 8 }}
      env:
        # A variable and not a flag, so that `kubectl exec … makogate doctor` finds it too.
        - name: MAKOGATE_CONFIG
          value: /etc/makogate/makogate.yaml
        {{- with $values.env }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
      {{- with $values.envFrom }}
      envFrom: {{- toYaml . | nindent 8 }}
      {{- end }}
      volumeMounts:
        # A subPath is never updated. That suits the config, which is read once, and nothing else.
        - name: config
          mountPath: /etc/makogate/makogate.yaml
          subPath: makogate.yaml
          readOnly: true
        {{- if $values.files }}
        - name: files
          mountPath: /etc/makogate/files
          readOnly: true
        {{- end }}
        {{- range $folder, $_ := $values.secrets }}
        - name: secret-{{ $folder }}
          mountPath: /etc/makogate/secrets/{{ $folder }}
          readOnly: true
        {{- end }}
        # For the temporary files of replay, dlq and trace.
        - name: makogate-tmp
          mountPath: /var/tmp
        {{- with .claim }}
        - name: {{ .volume }}
          mountPath: {{ .path }}
        {{- end }}
        {{- with $values.extraVolumeMounts }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
  volumes:
    - name: config
      configMap:
        name: {{ $config.name }}
    {{- if $values.files }}
    - name: files
      secret:
        secretName: {{ $name }}-files
    {{- end }}
    {{- range $folder, $secret := $values.secrets }}
    - name: secret-{{ $folder }}
      secret:
        secretName: {{ $secret | quote }}
    {{- end }}
    - name: makogate-tmp
      emptyDir: {}
    {{- with .claim }}
    - name: {{ .volume }}
      persistentVolumeClaim:
        claimName: {{ quote .name }}
    {{- end }}
    {{- with $values.extraVolumes }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end }}
