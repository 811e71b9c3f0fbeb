# A lab on the network of examples/minimal.json: SIPp calls through Varco, and Grafana shows it on
# http://localhost:3000. From this folder: docker compose up --build
services:
  varco:
    build: { context: .., dockerfile: docker/Dockerfile, target: varco }
    user: root
    cap_drop: [ALL]
    cap_add: [BPF, NET_ADMIN, PERFMON]
    volumes:
      - ../examples/minimal.json:/etc/varco/varco.json:ro
      - state:/etc/varco/state
    networks:
      inside: { ipv4_address: 192.0.2.1 }
      outside: { ipv4_address: 198.51.100.1 }
      monitoring: {}

  beta:
    build: &sipp { context: .., dockerfile: docker/Dockerfile, target: sipp }
    command: -sf callee.xml -i 198.51.100.2 -p 5060
    networks:
      outside: { ipv4_address: 198.51.100.2 }

  core:
    build: *sipp
    command: -sf caller.xml -i 192.0.2.2 -p 5060 -s 0612345678 -r 5 -d 20000 -l 200 192.0.2.1:5060
    depends_on: [varco, beta]
    networks:
      inside: { ipv4_address: 192.0.2.2 }

  prometheus:
    image: prom/prometheus:v2.53.0
    # Varco serves its metrics on loopback, so Prometheus shares its network.
    network_mode: service:varco
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../examples/monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro

  grafana:
    image: grafana/grafana:11.1.0
    environment: { GF_AUTH_ANONYMOUS_ENABLED: "true" }
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana-datasource.yml:/etc/grafana/provisioning/datasources/varco.yml:ro
      - ./grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/varco.yml:ro
      - ../examples/monitoring/grafana-dashboard.json:/var/lib/grafana/dashboards/varco.json:ro
    networks: [monitoring]

networks:
  inside:
    internal: true
    ipam: { config: [{ subnet: 192.0.2.0/24, gateway: 192.0.2.254 }] }
  outside:
    internal: true
    ipam: { config: [{ subnet: 198.51.100.0/24, gateway: 198.51.100.254 }] }
  monitoring: {}

volumes:
  state: {}
