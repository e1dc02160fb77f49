apiVersion: 1
providers:
  - name: makogate
    folder: makogate
    options:
      path: /etc/grafana/dashboards
