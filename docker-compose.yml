# docs/deployment.md explains this file. NEO4J_PASSWORD and REDIS_PASSWORD have no defaults.
name: scoregraph

x-scoregraph: &scoregraph
  # Only `api` builds it, since parallel builds of one tag collide.
  image: scoregraph:local
  pull_policy: never
  init: true
  restart: unless-stopped
  environment: &environment
    SCOREGRAPH_NEO4J_URI: bolt://neo4j:7687
    SCOREGRAPH_NEO4J_PASSWORD: ${NEO4J_PASSWORD:?set NEO4J_PASSWORD in .env}
    SCOREGRAPH_BROKER_URL: redis://redis:6379/0
    SCOREGRAPH_BROKER_PASSWORD: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
    SCOREGRAPH_ARTIFACTS: /artifacts
    SCOREGRAPH_SAVES: /artifacts/saves
    SCOREGRAPH_READY_FILE: /run/scoregraph/ready
    # Workers on the processor leave their queues to those of the profile `gpu` while these run.
    SCOREGRAPH_STANDBY: "true"
  # Empty after each restart.
  tmpfs:
    - /run/scoregraph:mode=1777
  volumes:
    - artifacts:/artifacts
  depends_on:
    api:
      condition: service_healthy
  healthcheck:
    # The service touches the file every second.
    test: [CMD-SHELL, find /run/scoregraph/ready -mmin -1 | grep -q .]
    interval: 15s
    start_period: 60s

x-gpu: &gpu
  <<: *scoregraph
  profiles: [gpu]
  environment:
    <<: *environment
    SCOREGRAPH_DEVICE: cuda
    SCOREGRAPH_WORKERS: 1
    SCOREGRAPH_STANDBY: "false"
  healthcheck:
    # A container can also lose its GPU after the start.
    test:
      - CMD-SHELL
      - >-
        find /run/scoregraph/ready -mmin -1 | grep -q . &&
        python -c "from learners.devices import choose_device; choose_device('cuda')"
    interval: 60s
    timeout: 60s
    start_period: 120s
  deploy:
    resources:
      reservations:
        devices:
          - driver: nvidia
            count: 1
            capabilities: [gpu]

services:
  neo4j:
    image: neo4j:5.26-community
    restart: unless-stopped
    stop_grace_period: 5m
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?set NEO4J_PASSWORD in .env}
      NEO4J_server_memory_heap_max__size: 3g
      NEO4J_server_memory_pagecache_size: 2g
      NEO4J_db_memory_transaction_max: 1500m
      NEO4J_db_checkpoint_interval_time: 1m
      NEO4J_db_tx__log_rotation_retention__policy: keep_none
      NEO4J_dbms_security_allow__csv__import__from__file__urls: "false"
      NEO4J_dbms_usage__report_enabled: "false"
    volumes:
      - graph:/data
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://localhost:7474"]
      interval: 10s
      start_period: 10m

  redis:
    image: redis:7
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
    # The record of each job is in Neo4j, so Redis keeps nothing on disk.
    command: [sh, -c, 'exec redis-server --save "" --requirepass "$$REDISCLI_AUTH"']
    user: redis
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 10s

  api:
    <<: *scoregraph
    build: .
    pull_policy: build
    command: [serve, api]
    environment:
      <<: *environment
      SCOREGRAPH_HOST: 0.0.0.0
    ports:
      - ${PUBLISH:-127.0.0.1:8000}:8000
    volumes:
      - artifacts:/artifacts
      - tokens:/data
    depends_on:
      neo4j:
        condition: service_healthy
      redis:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://localhost:8000/readyz')"]
      interval: 10s
      start_period: 60s

  beat:
    <<: *scoregraph
    command: [serve, beat]

  worker:
    <<: *scoregraph
    command: [serve, worker]
    deploy:
      replicas: 2

  trainer:
    <<: *scoregraph
    command: [serve, trainer]

  gpu-worker:
    <<: *gpu
    command: [serve, worker, --queues, "ingest,infer,explain"]

  gpu-trainer:
    <<: *gpu
    command: [serve, trainer]

volumes:
  graph:
  artifacts:
  tokens:
