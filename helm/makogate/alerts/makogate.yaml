# Prometheus rules for makogate. docs/run/runbook.md has a section for each.
# No rule names a job. Installations are told apart by `namespace` and `job`, either of which may be missing.
groups:
  - name: makogate-data
    rules:
      # A cause's series begins with its first fault, which increase() cannot see. So a series that has begun within the
      # window counts whole. Without a `source`, the share is that of the topic's records. The subquery keeps a single
      # burst firing, where keep_firing_for would need a recent Prometheus Operator.
      - alert: MakogateFlood
        expr: |
          max by (namespace, job, topic, field, code, sender) (max_over_time(label_replace(
            sum by (namespace, job, topic, field, code, source) (
              makogate_cause_faults_total unless makogate_cause_faults_total offset 2m
              and on (namespace, job, instance) (makogate_build_info offset 2m or time() - process_start_time_seconds < 120)
              or increase(makogate_cause_faults_total[2m])
            ) >= 100
            > on (namespace, job, topic, source) group_left () 0.25 * sum by (namespace, job, topic, source) (
              {__name__=~"makogate_source_records_total|makogate_records_total"}
              unless {__name__=~"makogate_source_records_total|makogate_records_total"} offset 2m
              and on (namespace, job, instance) (makogate_build_info offset 2m or time() - process_start_time_seconds < 120)
              or increase({__name__=~"makogate_source_records_total|makogate_records_total"}[2m])
            ),
            "sender", "$1", "source", "(.*)"
          )[10m:15s]))
        labels:
          severity: critical
        annotations:
          summary: One fault floods a topic.
          description: 'In two minutes, about {{ $value | printf "%.0f" }} records{{ with $labels.sender }} from {{ . }}{{ end }} in {{ $labels.topic }} had the fault {{ $labels.code }} in the field {{ $labels.field }}.'
          runbook: docs/run/runbook.md#makogateflood

      # Only a value that fits no type counts under a family, so a family's rate is always 100%.
      - alert: MakogateIdentifierErrorRate
        expr: |
          sum by (namespace, job, topic, id_type) (
            increase(makogate_identifiers_total{id_type!~"lokation|ressource|bilanzkreis|any", result="invalid"}[15m])
          )
          /
          (sum by (namespace, job, topic, id_type) (increase(makogate_identifiers_total[15m])) >= 100)
          > 0.05
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Many identifiers of one type are invalid.
          description: "{{ $value | humanizePercentage }} of the {{ $labels.id_type }} identifiers in {{ $labels.topic }} were invalid in the last 15 minutes."
          runbook: docs/run/runbook.md#makogateidentifiererrorrate

      # Catches what has no type: records that cannot be read, and values that count under a family.
      - alert: MakogateFaultyRecords
        expr: |
          sum by (namespace, job, topic) (increase(makogate_records_total{verdict="faulty"}[15m]))
          /
          (sum by (namespace, job, topic) (increase(makogate_records_total[15m])) >= 100)
          > 0.25
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Many records of a topic are faulty.
          description: "{{ $value | humanizePercentage }} of the records in {{ $labels.topic }} were faulty in the last 15 minutes."
          runbook: docs/run/runbook.md#makogatefaultyrecords

      # Measured against the identifiers and not against all records, which deletes would dilute.
      - alert: MakogateNoIdentifiers
        expr: |
          sum by (namespace, job, topic) (increase(makogate_records_without_identifiers_total[15m])) >= 100
          > 10 * sum by (namespace, job, topic) (increase(makogate_identifiers_total[15m]))
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Records pass unchecked.
          description: 'No identifier was found in {{ $value | printf "%.0f" }} records of {{ $labels.topic }} in the last 15 minutes, and hardly any in the rest.'
          runbook: docs/run/runbook.md#makogatenoidentifiers

      - alert: MakogateUncheckedField
        expr: max by (namespace, job, topic, field, id_type) (makogate_unchecked_fields)
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: A field holds identifiers that are not checked.
          description: "The field {{ $labels.field }} in {{ $labels.topic }} holds identifiers of the type {{ $labels.id_type }}, and is not checked."
          runbook: docs/run/runbook.md#makogateuncheckedfield

      # A field may occur in some partitions only, so every instance that has lately read the topic has to miss it.
      # It waits long, since a rare field is missed after each start.
      - alert: MakogateUnmatchedField
        expr: |
          count by (namespace, job, topic, field) (makogate_unmatched_fields)
          >= on (namespace, job, topic) group_left ()
          count by (namespace, job, topic) (
            sum by (namespace, job, topic, instance) (increase(makogate_records_total[1h])) > 0
            or sum by (namespace, job, topic, instance) (makogate_unmatched_fields)
          )
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: The records lack a configured field.
          description: "For an hour, no record of {{ $labels.topic }} has had the configured field {{ $labels.field }}."
          runbook: docs/run/runbook.md#makogateunmatchedfield

  - name: makogate-operations
    rules:
      # Instance by instance, so that one that works does not hide one that is stuck. A pause has its own alert.
      - alert: MakogateStalled
        expr: |
          sum by (namespace, job, topic) (
            makogate_consumer_lag_records > 0
            unless on (namespace, job, topic, partition) makogate_partition_paused
            unless on (namespace, job, instance, topic) increase(makogate_records_total[5m]) > 0
          )
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: Records are waiting, and none is committed.
          description: '{{ $value | printf "%.0f" }} offsets of {{ $labels.topic }} wait for an instance that commits none of them.'
          runbook: docs/run/runbook.md#makogatestalled

      # A busy transactional producer nearly always has a transaction open, but then the figure falls now and then.
      - alert: MakogateBlocked
        expr: |
          max by (namespace, job, topic, partition) (
            makogate_blocked_records > 0 unless resets(makogate_blocked_records[10m]) > 0
          )
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Records wait behind an open transaction in the input.
          description: '{{ $value | printf "%.0f" }} offsets in partition {{ $labels.partition }} of {{ $labels.topic }} cannot be read until a transaction ends.'
          runbook: docs/run/runbook.md#makogateblocked

      # The gate learns its lag from its own fetches, so one that was caught up shows none when it loses the brokers.
      - alert: MakogateDisconnected
        expr: count by (namespace, job) (makogate_ready == 0)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: An instance has no working Kafka session.
          description: "Instances without a Kafka session: {{ $value }}."
          runbook: docs/run/runbook.md#makogatedisconnected

      - alert: MakogatePartitionPaused
        expr: max by (namespace, job, topic, partition, reason) (makogate_partition_paused)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: A partition is paused.
          description: "Partition {{ $labels.partition }} of {{ $labels.topic }} is paused: {{ $labels.reason }}."
          runbook: docs/run/runbook.md#makogatepartitionpaused

      # A loss is mostly found at the start, before the first scrape, where increase() cannot see it.
      - alert: MakogateRecordsLost
        expr: |
          sum by (namespace, job, topic) (
            makogate_records_lost_to_retention_total > 0
            and on (namespace, job, instance) time() - process_start_time_seconds < 3600
            or increase(makogate_records_lost_to_retention_total[1h])
          ) > 0
        labels:
          severity: critical
        annotations:
          summary: Records were deleted before the gate read them.
          description: 'Retention removed about {{ $value | printf "%.0f" }} unread offsets of {{ $labels.topic }} in the last hour.'
          runbook: docs/run/runbook.md#makogaterecordslost

      - alert: MakogateReloadFailed
        expr: count by (namespace, job, file) (makogate_reload_failed == 1)
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A list or waiver file is not in force.
          description: "{{ $labels.file }} is broken, missing or too short. Instances that go on with an older version: {{ $value }}."
          runbook: docs/run/runbook.md#makogatereloadfailed

      # Three days, so that an export which rests at the weekend raises nothing.
      - alert: MakogateListStale
        expr: time() - min by (namespace, job, id_type) (makogate_list_modified_timestamp_seconds) > 3 * 86400
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: A list has not been renewed for days.
          description: "The list of the type {{ $labels.id_type }} that is in force was written {{ $value | humanizeDuration }} ago."
          runbook: docs/run/runbook.md#makogateliststale

      # For a day it names the installation that has gone. After that, or if none was ever seen, it has no labels.
      - alert: MakogateAbsent
        expr: |
          group by (namespace, job) (last_over_time(makogate_build_info[1d]))
          unless group by (namespace, job) (makogate_build_info)
          or absent_over_time(makogate_build_info[1d])
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No instance of makogate is being scraped.
          description: "Prometheus has no metrics from makogate{{ with $labels.job }} (job {{ . }}){{ end }}."
          runbook: docs/run/runbook.md#makogateabsent
