# Logs in with a token of the Pod's service account, which Kubernetes renews in its file.
serviceAccountName: makogate
extraVolumes:
  - name: identity
    projected:
      sources:
        - serviceAccountToken:
            path: token
            # The audience that the broker, or the token endpoint, expects.
            audience: kafka
            expirationSeconds: 3600
extraVolumeMounts:
  - name: identity
    mountPath: /etc/makogate/identity
    readOnly: true
config:
  kafka:
    tls: true
    sasl:
      mechanism: oauthbearer
      tokenFile: identity/token
