# For each alert of examples/monitoring/alerts.yml: the series of a border on which it must fire by the time `at`, and of
# one just short of that. One value a minute, in promtool's notation.
VarcoDown:
  at: 2m
  sick: { up: 1 0 0 }
  well: { up: 1 1 0 }
VarcoEmergencyCallFailed:
  at: 2m
  sick: { 'varco_calls_total{service="ecall",outcome="refused"}': 0 0 1 }
  well:
    varco_calls_total{service="emergency",outcome="cancelled"}: 0 0 1
    varco_calls_total{service="mobile",outcome="failed"}: 0 0 1
VarcoPeerDown:
  at: 2m
  sick: { 'varco_peer_up{peer="beta"}': 1 0 0 }
  well: { 'varco_peer_up{peer="beta"}': 1 0 1 }
VarcoPeerAddressDown:
  at: 6m
  sick: { 'varco_peer_address_up{peer="beta",address="a"}': 1 0x6, 'varco_peer_up{peer="beta"}': 1x7 }
  well: { 'varco_peer_address_up{peer="beta",address="a"}': 1 0x6, 'varco_peer_up{peer="beta"}': 1 0x6 }
VarcoCallsFailing:
  at: 10m
  sick:
    varco_peer_calls_total{peer="beta",direction="out",outcome="failed"}: 0+12x10
    varco_peer_calls_total{peer="beta",direction="out",outcome="answered"}: 0+88x10
  well:
    varco_peer_calls_total{peer="beta",direction="out",outcome="failed"}: 0+8x10
    varco_peer_calls_total{peer="beta",direction="out",outcome="busy"}: 0+92x10
    varco_peer_calls_total{peer="quiet",direction="out",outcome="failed"}: 0+1x10
VarcoSlowSetup:
  at: 12m
  sick:
    varco_peer_post_dial_delay_seconds_bucket{peer="beta",le="8"}: 0+90x12
    varco_peer_post_dial_delay_seconds_bucket{peer="beta",le="15"}: 0+90x12
    varco_peer_post_dial_delay_seconds_bucket{peer="beta",le="+Inf"}: 0+100x12
  well:
    varco_peer_post_dial_delay_seconds_bucket{peer="beta",le="8"}: 0+96x12
    varco_peer_post_dial_delay_seconds_bucket{peer="beta",le="15"}: 0+96x12
    varco_peer_post_dial_delay_seconds_bucket{peer="beta",le="+Inf"}: 0+100x12
VarcoPoorSpeech:
  at: 10m
  sick: { varco_peer_mos_sum: 0+35x10, varco_peer_mos_count: 0+10x10 }
  well: { varco_peer_mos_sum: 0+37x10, varco_peer_mos_count: 0+10x10 }
VarcoOneWayAudio:
  at: 10m
  sick: { varco_peer_one_way_audio_total: 0+2x10 }
  well: { varco_peer_one_way_audio_total: 0x9 5 }
VarcoPeerNearLimit:
  at: 5m
  sick: { varco_peer_limit_in_use: 91x5, varco_peer_limit: 100x5 }
  well: { varco_peer_limit_in_use: 90x5, varco_peer_limit: 100x5 }
VarcoMediaPortsLow:
  at: 2m
  sick: { varco_media_ports_in_use: 81x2, varco_media_ports: 100x2 }
  well: { varco_media_ports_in_use: 80x2, varco_media_ports: 100x2 }
VarcoMediaThreadsBusy:
  at: 2m
  sick: { varco_media_thread_busy_ratio: 0.51x2 }
  well: { varco_media_thread_busy_ratio: 0.9 0.5 0.9 }
VarcoOverloaded:
  at: 2m
  sick: { 'varco_shard_calls_shed_total{shard="1"}': 0 0 3 }
  well: { 'varco_shard_calls_shed_total{shard="1"}': 3 3 3 }
VarcoStillDraining:
  at: 61m
  sick: { varco_draining: 0 1x60 }
  well: { varco_draining: 0x30 1x30 }
VarcoReloadFailed:
  at: 6m
  sick: { varco_config_last_reload_successful: 1 0x5 }
  well: { varco_config_last_reload_successful: 1 0 0 1x3 }
VarcoNumberListsUnreadable:
  at: 2m
  sick: { varco_number_lists_readable: 1 0 0 }
  well: { varco_number_lists_readable: 1 1 0 }
VarcoRecordsNotWritten:
  at: 2m
  sick: { varco_records_writable: 1 0 0 }
  well: { varco_records_writable: 1 1 0 }
VarcoRecordsLost:
  at: 2m
  sick: { varco_records_dropped_total: 0 0 1 }
  well: { varco_records_dropped_total: 1 1 1 }
VarcoCallsNotSaved:
  at: 2m
  sick: { varco_saved_calls_writable: 1 0 0 }
  well: { varco_saved_calls_writable: 1 1 0 }
VarcoSavedCallsDamaged:
  at: 2m
  sick: { varco_saved_calls_damaged: 0 1 1 }
  well: { varco_saved_calls_damaged: 0 0 0 }
VarcoRedisUnreachable:
  at: 2m
  sick: { varco_cluster_redis_up: 1 0 0 }
  well: { varco_cluster_redis_up: 1 1 0 }
