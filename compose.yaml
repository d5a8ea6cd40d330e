# A NATS server, a coordinator and workers on one host. See docs/nats.md.
#
#   docker compose up --build --detach --scale worker=4
#   docker compose exec coordinator coordinator submit /sweeps/refractory.yaml --wait
#
# The profile "cluster" is the same with three NATS nodes, which replicate the queue:
#
#   docker compose --profile cluster up --build --detach --scale cluster-worker=4 cluster-coordinator cluster-worker
#   docker compose --profile cluster exec cluster-coordinator coordinator submit /sweeps/refractory.yaml --wait

x-unprivileged: &unprivileged
  user: "10001:10001"
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-nats: &nats
  <<: *unprivileged
  image: nats:2-alpine
  volumes: ["secrets:/secrets:ro"]
  depends_on:
    secrets: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
    interval: 2s
    retries: 30
  restart: unless-stopped

x-coordinator: &coordinator
  <<: *unprivileged
  build: .
  command: [coordinator, serve, --cores, "0"]
  healthcheck:
    test: [CMD, coordinator, status, --check]
    interval: 5s
    retries: 6
  restart: unless-stopped

x-worker: &worker
  <<: *unprivileged
  build: .
  command: [worker, --health-file, /tmp/connected]
  tmpfs: ["/tmp:mode=1777"]
  volumes: ["secrets:/secrets:ro"]
  healthcheck:
    # The worker writes the file anew every second while it is connected.
    test: [CMD, rm, /tmp/connected]
    interval: 5s
    retries: 3
  restart: unless-stopped

x-client: &client
  environment:
    NATS_URL: nats://nats:4222
    NATS_TOKEN_FILE: /secrets/token
  depends_on:
    nats: {condition: service_healthy}

# A node keeps its copy of the queue in its container, so that it has not forgotten its votes after a restart.
x-node: &node
  <<: *nats
  profiles: [cluster]
  command: [nats-server, --config, /secrets/node.conf, --jetstream, --store_dir, /tmp, --http_port, "8222"]

x-cluster-client: &cluster-client
  profiles: [cluster]
  environment:
    NATS_URL: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    NATS_TOKEN_FILE: /secrets/token
  depends_on:
    nats-1: {condition: service_healthy}
    nats-2: {condition: service_healthy}
    nats-3: {condition: service_healthy}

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
        route="route:$$(cat /secrets/token)"
        cat /secrets/nats.conf - > /secrets/node.conf <<EOF
        server_name: \$$NODE
        cluster {
          name: ifsweep
          port: 6222
          authorization { user: route, password: "$$(cat /secrets/token)" }
          routes: ["nats://$$route@nats-1:6222", "nats://$$route@nats-2:6222", "nats://$$route@nats-3:6222"]
        }
        EOF

  nats:
    <<: *nats
    # The queue needs no volume: the coordinator rebuilds it from the database.
    command: [nats-server, --config, /secrets/nats.conf, --jetstream, --store_dir, /tmp, --http_port, "8222"]
    tmpfs: ["/tmp:mode=1777"]
    ports: ["127.0.0.1:${IFSWEEP_NATS_PORT:-4222}:4222"]

  coordinator:
    <<: [*coordinator, *client]
    volumes: ["data:/data", "secrets:/secrets:ro", "${IFSWEEP_SWEEPS:-./examples}:/sweeps:ro"]

  worker:
    <<: [*worker, *client]

  nats-1: {<<: *node, environment: {NODE: nats-1}}
  nats-2: {<<: *node, environment: {NODE: nats-2}}
  nats-3: {<<: *node, environment: {NODE: nats-3}}

  cluster-coordinator:
    <<: [*coordinator, *cluster-client]
    volumes: ["cluster-data:/data", "secrets:/secrets:ro", "${IFSWEEP_SWEEPS:-./examples}:/sweeps:ro"]

  cluster-worker:
    <<: [*worker, *cluster-client]

volumes:
  data:
  cluster-data:
  secrets:
