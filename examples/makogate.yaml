# yaml-language-server: $schema=../docs/config.schema.json
kafka:
  brokers: ${KAFKA_BROKERS:-localhost:9092}
registry:
  url: http://localhost:8081
routes:
  # Good records go to stammdaten.valid, faulty ones to stammdaten.dlq.
  - input: stammdaten
    fields: # on top of the built-in names
      zz_lokation: malo
      partner.code: { type: mp, required: true }
      paketId: ignore
    severity:
      legacy-form: error

  # Only watch the topics of a change-data-capture connector, and report what is found.
  - input: cdc\..*
    mode: observe
    findings: cdc-findings
