# Prometheus alert rules for the worker. Scrape its --counters port as the job "rxprivacy".
# Those counters are exact and not private, so send these alerts to operators only. No text below holds a count.
groups:
  - name: rxprivacy
    rules:
      - alert: RxPrivacyWorkerDown
        expr: up{job="rxprivacy"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "The worker at {{ $labels.instance }} does not answer. If it ends with code 3, its log says what is safe."

      # It holds for any length of tick: nothing is behind until a tick is due.
      - alert: RxPrivacyStalled
        expr: rxprivacy_ticks_behind > 0 unless increase(rxprivacy_ticks_published_total[2m]) > 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.pipeline }} has a tick due and publishes nothing. Its log says what it waits for."

      - alert: RxPrivacyFallingBehind
        expr: rxprivacy_ticks_behind > 2 and increase(rxprivacy_ticks_published_total[2m]) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.pipeline }} publishes, but does not catch up with the clock."

      # Input is mostly lost while the worker is down, and counted before the first scrape, which increase() would not show.
      - alert: RxPrivacyInputLost
        expr: rxprivacy_records_lost_total > (rxprivacy_records_lost_total offset 1h or 0 * rxprivacy_records_lost_total)
          or increase(rxprivacy_records_lost_total[1h]) > 0
        labels: { severity: critical }
        annotations:
          summary: "Retention deleted input of {{ $labels.pipeline }} before it was read, so its values are too low."

      - alert: RxPrivacyEventsRejected
        expr: sum by (pipeline, cause) (rate(rxprivacy_events_rejected_total[10m]))
          > on (pipeline) group_left 0.01 * sum by (pipeline) (rate(rxprivacy_events_accepted_total[10m]))
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.pipeline }} passes over more than one event in a hundred as {{ $labels.cause }}."

      - alert: RxPrivacyNoEvents
        expr: sum by (pipeline) (increase(rxprivacy_events_accepted_total[30m])) == 0
          and sum by (pipeline) (increase(rxprivacy_ticks_published_total[30m])) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.pipeline }} has counted no event for an hour, so its new ticks add only noise."

      - alert: RxPrivacyBatchesRefused
        expr: increase(rxprivacy_batches_refused_total[10m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The releaser of {{ $labels.pipeline }} refuses batches. Give its readers the same version and file."
