# For `promtool test rules`. In each test C3 is in trouble and C4 is not.
rule_files: [../../deploy/prometheus/rules.yml]
evaluation_interval: 2s

tests:
  - name: a lifted electrode raises lead-off alone, after a moment
    interval: 2s
    input_series:
      - { series: 'eegtwin_channel_lead_off{channel="C3"}', values: "0x4 1x20" }
      - { series: 'eegtwin_channel_lead_off{channel="C4"}', values: "0x25" }
      - { series: 'eegtwin_channel_saturated{channel="C3"}', values: "0x4 1x20" }
      - { series: 'eegtwin_channel_impedance_ohms{channel="C3"}', values: "15000x4 77000x20" }
      - { series: 'eegtwin_channel_mains_volts{channel="C3"}', values: "0.000001x4 0.00009x20" }
    alert_rule_test:
      - { eval_time: 10s, alertname: EegtwinLeadOff }
      - eval_time: 40s
        alertname: EegtwinLeadOff
        exp_alerts:
          - exp_labels: { channel: C3, severity: critical }
            exp_annotations: { summary: "C3 is off the skin, or the reference is" }
      - { eval_time: 40s, alertname: EegtwinSaturated }
      - { eval_time: 40s, alertname: EegtwinHighImpedance }
      - { eval_time: 40s, alertname: EegtwinMainsHum }

  - name: high impedance
    interval: 2s
    input_series:
      - { series: 'eegtwin_channel_impedance_ohms{channel="C3"}', values: "45000x20" }
      - { series: 'eegtwin_channel_impedance_ohms{channel="C4"}', values: "25000x20" }
    alert_rule_test:
      - eval_time: 20s
        alertname: EegtwinHighImpedance
        exp_alerts:
          - exp_labels: { channel: C3, severity: warning }
            exp_annotations: { summary: The contact at C3 is over 40 kΩ }

  - name: saturation that lasts
    interval: 2s
    input_series:
      - { series: 'eegtwin_channel_saturated{channel="C3"}', values: "1x20" }
      - { series: 'eegtwin_channel_saturated{channel="C4"}', values: "0x8 1 1 0x10" }
    alert_rule_test:
      - eval_time: 20s
        alertname: EegtwinSaturated
        exp_alerts:
          - exp_labels: { channel: C3, severity: warning }
            exp_annotations: { summary: C3 is saturated }

  - name: mains
    interval: 2s
    input_series:
      - { series: 'eegtwin_channel_mains_volts{channel="C3"}', values: "0.00002x20" }
      - { series: 'eegtwin_channel_mains_volts{channel="C4"}', values: "0.000002x20" }
    alert_rule_test:
      - eval_time: 20s
        alertname: EegtwinMainsHum
        exp_alerts:
          - exp_labels: { channel: C3, severity: warning }
            exp_annotations: { summary: C3 has over 10 µV of mains hum }

  - name: a node is down, and later the gateway
    interval: 2s
    input_series:
      - { series: 'eegtwin_node_up{node="electrode-C3"}', values: "0x10 stale" }
      - { series: 'eegtwin_node_up{node="electrode-C4"}', values: "1x10 stale" }
      - { series: 'up{job="eegtwin"}', values: "1x10 0x15" }
    alert_rule_test:
      - eval_time: 16s
        alertname: EegtwinNodeDown
        exp_alerts:
          - exp_labels: { node: electrode-C3, severity: critical }
            exp_annotations: { summary: The node electrode-C3 is down }
      - eval_time: 40s
        alertname: EegtwinNodeDown
        exp_alerts:
          - exp_labels: { node: gateway, job: eegtwin, severity: critical }
            exp_annotations: { summary: The node gateway is down }

  - name: falling behind, and then a pause
    interval: 2s
    input_series:
      - { series: eegtwin_real_time_factor, values: "0.8x20 0x30" }
      - { series: eegtwin_target_real_time_factor, values: "1x20 0x30" }
    alert_rule_test:
      - eval_time: 30s
        alertname: EegtwinFallingBehind
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The headset runs at 0.80× real time, below its target" }
      - { eval_time: 90s, alertname: EegtwinFallingBehind }

  - name: missed samples, for a minute
    interval: 2s
    input_series:
      - { series: eegtwin_samples_missed_total, values: "0x10 500x60" }
    alert_rule_test:
      - { eval_time: 10s, alertname: EegtwinSamplesMissed }
      - eval_time: 30s
        alertname: EegtwinSamplesMissed
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: A client fell so far behind that it missed samples }
      - { eval_time: 2m, alertname: EegtwinSamplesMissed }
