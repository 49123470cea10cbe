groups:
  - name: eegtwin
    rules:
      # Each channel's worst trouble. One fault shows as several: a lifted electrode also saturates
      # and hums. So the dashboard and the alerts name only the cause.
      # 5 offline, 4 lead-off, 3 high impedance, 2 saturated, 1 mains, 0 fine.
      - record: channel:eegtwin_trouble:code
        expr: |
          5 * (eegtwin_channel_offline == 1)
          or 4 * (eegtwin_channel_lead_off == 1)
          or 3 + 0 * (eegtwin_channel_impedance_ohms > 40e3)
          or 2 * (eegtwin_channel_saturated == 1)
          or (eegtwin_channel_mains_volts > bool 10e-6)

      - alert: EegtwinLeadOff
        expr: channel:eegtwin_trouble:code == 4
        for: 4s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.channel }} is off the skin, or the reference is"

      - alert: EegtwinHighImpedance
        expr: channel:eegtwin_trouble:code == 3
        for: 10s
        labels: { severity: warning }
        annotations:
          summary: "The contact at {{ $labels.channel }} is over 40 kΩ"

      - alert: EegtwinSaturated
        expr: channel:eegtwin_trouble:code == 2
        for: 10s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.channel }} is saturated"

      - alert: EegtwinMainsHum
        expr: channel:eegtwin_trouble:code == 1
        for: 10s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.channel }} has over 10 µV of mains hum"

      - alert: EegtwinNodeDown
        expr: eegtwin_node_up == 0 or label_replace(up{job="eegtwin"} == 0, "node", "gateway", "", "")
        for: 10s
        labels: { severity: critical }
        annotations:
          summary: "The node {{ $labels.node }} is down"

      # The target is 0 while the headset is paused or runs at maximum speed.
      - alert: EegtwinFallingBehind
        expr: eegtwin_real_time_factor < 0.95 * eegtwin_target_real_time_factor
        for: 20s
        labels: { severity: warning }
        annotations:
          summary: 'The headset runs at {{ $value | printf "%.2f" }}× real time, below its target'

      - alert: EegtwinSamplesMissed
        expr: increase(eegtwin_samples_missed_total[1m]) > 0
        labels: { severity: warning }
        annotations:
          summary: A client fell so far behind that it missed samples
