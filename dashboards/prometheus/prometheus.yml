global:
  # Grafana's data source repeats this as its timeInterval.
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - runs.yml
  - alerts.yml

scrape_configs:
  # The label "page" is where a browser reaches a monitor. Dashboards and alerts link there.
  - job_name: trainwatch
    authorization:
      # docker-compose.yml writes TRAINWATCH_TOKEN here. A monitor without a token ignores it.
      credentials_file: /tmp/trainwatch-token
    static_configs:
      - targets: ["monitor:7412"]
        labels:
          page: http://localhost:7412

    # Every container of the cluster profile answers to both of these names. So the replicas are no targets while the profile
    # is off, and a replica that dies stays a target and shows as down. Under its own name it would just vanish from DNS.
    dns_sd_configs:
      - names: [expect-replica-1, expect-replica-2]
        type: A
        port: 7412
    relabel_configs:
      - source_labels: [__meta_dns_name]
        regex: expect-(.+)
        target_label: __address__
        replacement: $1:7412
      - source_labels: [__meta_dns_name]
        regex: expect-.+
        target_label: page
        replacement: http://localhost:7422
