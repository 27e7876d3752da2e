apiVersion: 1

providers:
  - name: TrainWatch
    folder: TrainWatch
    type: file
    options:
      path: /etc/trainwatch/dashboards
