# Prometheus alert rules for Varco, scraped as the job "varco". docs/monitoring.md says what to do about each.
groups:
  - name: varco
    rules:
      - alert: VarcoDown
        expr: up{job="varco"} == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} does not answer" }
      - alert: VarcoEmergencyCallFailed
        expr: sum by (instance) (increase(varco_calls_total{service=~"emergency|ecall", outcome=~"failed|refused|wrong_number|busy|declined"}[10m])) > 0
        labels: { severity: critical }
        annotations: { summary: "An emergency call did not get through {{ $labels.instance }}" }
      - alert: VarcoPeerDown
        expr: varco_peer_up == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "No address of {{ $labels.peer }} answers OPTIONS" }
      - alert: VarcoPeerAddressDown
        expr: varco_peer_address_up == 0 and on (instance, peer) varco_peer_up == 1
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.address }} of {{ $labels.peer }} does not answer OPTIONS" }
      - alert: VarcoCallsFailing
        expr: |
          sum by (instance, peer, direction) (rate(varco_peer_calls_total{outcome=~"failed|refused"}[5m]))
            / sum by (instance, peer, direction) (rate(varco_peer_calls_total[5m])) > 0.1
          and sum by (instance, peer, direction) (increase(varco_peer_calls_total[5m])) >= 20
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "Over 10 % of the calls of {{ $labels.peer }} ({{ $labels.direction }}) fail" }
      - alert: VarcoSlowSetup
        expr: histogram_quantile(0.95, sum by (instance, peer, le) (rate(varco_peer_post_dial_delay_seconds_bucket[5m]))) > 8
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Calls to {{ $labels.peer }} take over 8 s to ring" }
      - alert: VarcoPoorSpeech
        expr: rate(varco_peer_mos_sum[10m]) / rate(varco_peer_mos_count[10m]) < 3.6 and increase(varco_peer_mos_count[10m]) >= 10
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "Speech from {{ $labels.peer }} has a mean MOS under 3.6" }
      - alert: VarcoOneWayAudio
        expr: increase(varco_peer_one_way_audio_total[10m]) >= 10
        labels: { severity: warning }
        annotations: { summary: "Calls of {{ $labels.peer }} have audio in one direction only" }
      - alert: VarcoPeerNearLimit
        expr: varco_peer_limit_in_use / varco_peer_limit > 0.9
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.peer }} uses over 90 % of its limit of {{ $labels.kind }}" }
      - alert: VarcoMediaPortsLow
        expr: varco_media_ports_in_use / varco_media_ports > 0.8
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "Over 80 % of the media ports of {{ $labels.instance }} are in use" }
      - alert: VarcoMediaThreadsBusy
        expr: varco_media_thread_busy_ratio > 0.5
        for: 2m
        labels: { severity: warning }
        annotations: { summary: "A media thread of {{ $labels.instance }} works over half of the time" }
      - alert: VarcoOverloaded
        expr: sum by (instance) (increase(varco_shard_calls_shed_total[5m])) > 0
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} sheds new calls" }
      - alert: VarcoStillDraining
        expr: varco_draining == 1
        for: 1h
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} has refused ordinary calls for an hour" }
      - alert: VarcoReloadFailed
        expr: varco_config_last_reload_successful == 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "The configuration file of {{ $labels.instance }} has errors" }
      - alert: VarcoNumberListsUnreadable
        expr: varco_number_lists_readable == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot open its number lists" }
      - alert: VarcoRecordsNotWritten
        expr: varco_records_writable == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot write call records" }
      - alert: VarcoRecordsLost
        expr: increase(varco_records_dropped_total[10m]) > 0
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} has lost call records" }
      - alert: VarcoCallsNotSaved
        expr: varco_saved_calls_writable == 0
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "A restart of {{ $labels.instance }} would lose calls" }
      - alert: VarcoSavedCallsDamaged
        expr: varco_saved_calls_damaged == 1
        for: 1m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.instance }} found its saved calls damaged and set them aside" }
      - alert: VarcoRedisUnreachable
        expr: varco_cluster_redis_up == 0
        for: 1m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot reach Redis" }
