apiVersion: 1
providers:
  - name: eegtwin
    type: file
    options:
      path: /etc/grafana/dashboards
