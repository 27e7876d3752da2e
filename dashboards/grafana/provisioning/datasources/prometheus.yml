apiVersion: 1

datasources:
  - name: Prometheus
    uid: trainwatch-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData:
      # Prometheus's scrape interval, from which Grafana derives its steps and rate windows.
      timeInterval: 5s
