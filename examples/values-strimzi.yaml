# For a Strimzi cluster "my-cluster" and a KafkaUser "makogate" with `authentication: {type: tls}`.
secrets:
  cluster: my-cluster-cluster-ca-cert
  user: makogate
config:
  kafka:
    brokers: [my-cluster-kafka-bootstrap:9093]
    tls:
      caFile: secrets/cluster/ca.crt
      certFile: secrets/user/user.crt
      keyFile: secrets/user/user.key
    # With `type: scram-sha-512`, in place of certFile and keyFile:
    # sasl: { mechanism: scram-sha-512, username: makogate, passwordFile: secrets/user/password }
  routes:
    - input: stammdaten
