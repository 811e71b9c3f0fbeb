apiVersion: 1
providers:
  - { name: Varco, type: file, options: { path: /var/lib/grafana/dashboards } }
