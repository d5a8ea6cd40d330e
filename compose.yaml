# A NATS server, a coordinator and workers on one host. See docs/clusters.md.
#
#   docker compose up --build --detach --scale worker=4
#   docker compose exec coordinator coordinator submit /sweeps/refractory.yaml --wait

x-unprivileged: &unprivileged
  user: "10001:10001"
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-client: &client
  NATS_URL: nats://nats:4222
  NATS_TOKEN_FILE: /secrets/token

services:
  # Draws the token at the first start, so that there is no default one.
  secrets:
    <<: *unprivileged
    build: .
    network_mode: none
    volumes: ["secrets:/secrets"]
    command:
      - sh
      - -ec
      - |
        umask 077
        [ -s /secrets/token ] || od -An -N24 -tx1 /dev/urandom | tr -d ' \n' > /secrets/token
        printf 'authorization { token: "%s" }\n' "$$(cat /secrets/token)" > /secrets/nats.conf

  nats:
    <<: *unprivileged
    image: nats:2-alpine
    # The queue needs no volume: the coordinator rebuilds it from the database.
    command: [nats-server, --config, /secrets/nats.conf, --jetstream, --store_dir, /tmp, --http_port, "8222"]
    tmpfs: ["/tmp:mode=1777"]
    volumes: ["secrets:/secrets:ro"]
    ports: ["127.0.0.1:${IFSWEEP_NATS_PORT:-4222}:4222"]
    depends_on:
      secrets: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 2s
      retries: 15
    restart: unless-stopped

  coordinator:
    <<: *unprivileged
    build: .
    command: [coordinator, serve, --cores, "0"]
    environment: *client
    volumes: ["data:/data", "secrets:/secrets:ro", "${IFSWEEP_SWEEPS:-./examples}:/sweeps:ro"]
    depends_on:
      nats: {condition: service_healthy}
    healthcheck:
      test: [CMD, coordinator, status, --check]
      interval: 5s
      retries: 6
    restart: unless-stopped

  worker:
    <<: *unprivileged
    build: .
    command: [worker, --health-file, /tmp/connected]
    environment: *client
    tmpfs: ["/tmp:mode=1777"]
    volumes: ["secrets:/secrets:ro"]
    depends_on:
      nats: {condition: service_healthy}
    healthcheck:
      # The worker writes the file anew every second while it is connected.
      test: [CMD, rm, /tmp/connected]
      interval: 5s
      retries: 3
    restart: unless-stopped

volumes:
  data:
  secrets:
