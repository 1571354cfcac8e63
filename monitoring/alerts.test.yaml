# promtool test rules monitoring/alerts.test.yaml
rule_files: [alerts.yaml]

tests:
  - name: a healthy worker, whose every scrape meets a due tick, raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="rxprivacy"}', values: 1x90 }
      - { series: 'rxprivacy_ticks_behind{pipeline="p"}', values: 1x90 }
      - { series: 'rxprivacy_ticks_published_total{pipeline="p"}', values: 0+60x90 }
      - { series: 'rxprivacy_records_lost_total{pipeline="p"}', values: 0x90 }
      - { series: 'rxprivacy_batches_refused_total{pipeline="p"}', values: 0x90 }
      - { series: 'rxprivacy_events_accepted_total{pipeline="p"}', values: 0+1000x90 }
      - { series: 'rxprivacy_events_rejected_total{pipeline="p",cause="late"}', values: 0+5x90 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[90m])', eval_time: 90m, exp_samples: [] }

  - name: each trouble raises its own alert
    interval: 1m
    input_series:
      - { series: 'up{job="rxprivacy"}', values: 0x90 }
      - { series: 'rxprivacy_ticks_behind{pipeline="stalled"}', values: 0x60 1x30 }
      - { series: 'rxprivacy_ticks_published_total{pipeline="stalled"}', values: 7x90 }
      - { series: 'rxprivacy_ticks_behind{pipeline="slow"}', values: 0+10x90 }
      - { series: 'rxprivacy_ticks_published_total{pipeline="slow"}', values: 0+50x90 }
      - { series: 'rxprivacy_events_accepted_total{pipeline="misread"}', values: 0x90 }
      - { series: 'rxprivacy_events_rejected_total{pipeline="misread",cause="invalid_time"}', values: 0+5x90 }
      - { series: 'rxprivacy_events_accepted_total{pipeline="idle"}', values: 9x90 }
      - { series: 'rxprivacy_ticks_published_total{pipeline="idle"}', values: 0+1x90 }
      - { series: 'rxprivacy_batches_refused_total{pipeline="mixed"}', values: 0+1x90 }
    promql_expr_test:
      - expr: 'count by (alertname, pipeline) (ALERTS{alertstate="firing"})'
        eval_time: 70m
        exp_samples:
          - { labels: '{alertname="RxPrivacyWorkerDown"}', value: 1 }
          - { labels: '{alertname="RxPrivacyStalled",pipeline="stalled"}', value: 1 }
          - { labels: '{alertname="RxPrivacyFallingBehind",pipeline="slow"}', value: 1 }
          - { labels: '{alertname="RxPrivacyEventsRejected",pipeline="misread"}', value: 1 }
          - { labels: '{alertname="RxPrivacyNoEvents",pipeline="idle"}', value: 1 }
          - { labels: '{alertname="RxPrivacyBatchesRefused",pipeline="mixed"}', value: 1 }

  - name: lost input is seen at a first scrape and after a restart, and for an hour only
    interval: 1m
    input_series:
      - { series: 'rxprivacy_records_lost_total{pipeline="first"}', values: _x80 40x90 }
      - { series: 'rxprivacy_records_lost_total{pipeline="again"}', values: 90x80 40x90 }
    promql_expr_test:
      - expr: 'count by (pipeline) (ALERTS{alertname="RxPrivacyInputLost"})'
        eval_time: 85m
        exp_samples:
          - { labels: '{pipeline="first"}', value: 1 }
          - { labels: '{pipeline="again"}', value: 1 }
      - { expr: ALERTS, eval_time: 150m, exp_samples: [] }
