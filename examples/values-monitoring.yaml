# For the kube-prometheus-stack chart. `release` is the name under which that was installed.
serviceMonitor:
  enabled: true
  labels: { release: kube-prometheus-stack }
prometheusRule:
  enabled: true
  labels: { release: kube-prometheus-stack }
dashboards:
  enabled: true
