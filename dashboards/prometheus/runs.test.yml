# promtool test rules runs.test.yml
rule_files: [runs.yml]
evaluation_interval: 1m

tests:
  - name: While two replicas show a run, the later epoch wins, even with a worse bound or none
    interval: 1m
    input_series:
      - { series: 'trainwatch_run_state_info{run="r", instance="old", state="disconnected"}', values: 1 1 1 1 stale }
      - { series: 'trainwatch_epoch{run="r", instance="old"}', values: 10 10 10 10 stale }
      - { series: 'trainwatch_error_bound{run="r", instance="old"}', values: 0.5 0.5 0.5 0.5 stale }
      - { series: 'trainwatch_run_state_info{run="r", instance="new", state="running"}', values: _ 1 1 1 1 }
      - { series: 'trainwatch_epoch{run="r", instance="new"}', values: _ 11 12 13 14 }
      - { series: 'trainwatch_error_bound{run="r", instance="new"}', values: _ 0.75 0.25 stale 0.125 }
    promql_expr_test:
      - { expr: run:trainwatch_error_bound + 0, eval_time: 0m, exp_samples: [{ labels: '{run="r"}', value: 0.5 }] }
      - { expr: run:trainwatch_error_bound + 0, eval_time: 1m, exp_samples: [{ labels: '{run="r"}', value: 0.75 }] }
      - { expr: run:trainwatch_error_bound + 0, eval_time: 2m, exp_samples: [{ labels: '{run="r"}', value: 0.25 }] }
      - { expr: run:trainwatch_error_bound + 0, eval_time: 3m, exp_samples: [] }
      - { expr: run:trainwatch_error_bound + 0, eval_time: 4m, exp_samples: [{ labels: '{run="r"}', value: 0.125 }] }
      - { expr: run:trainwatch_state_info + 0, eval_time: 1m, exp_samples: [{ labels: '{run="r", state="running"}', value: 1 }] }

  - name: A run shows before its first verdict, with no epoch
    interval: 1m
    input_series:
      - { series: 'trainwatch_run_state_info{run="r", instance="a", state="running"}', values: 1 1 }
    promql_expr_test:
      - { expr: run:trainwatch_state_info + 0, eval_time: 1m, exp_samples: [{ labels: '{run="r", state="running"}', value: 1 }] }
      - { expr: run:trainwatch_epoch, eval_time: 1m, exp_samples: [] }
