global:
  scrape_interval: 2s
  evaluation_interval: 2s

rule_files:
  - rules.yml

scrape_configs:
  # Nodes report through the gateway, so a headset is one target.
  - job_name: eegtwin
    static_configs:
      - targets: ["gateway:9750"]
