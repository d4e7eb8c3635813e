# docs/operating.md says how to start this. Secrets and settings go in .env, beside this file.
name: fisheries

x-fisheries: &fisheries
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  env_file: .env
  environment:
    DATABASE_URL: postgres://fisheries@postgres:5432/fisheries
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    CELERY_BROKER_URL: redis://:${REDIS_PASSWORD:?Set it in .env}@redis:6379/0
    FISHERIES_SECRET_KEY: ${FISHERIES_SECRET_KEY:?Set it in .env}
    FISHERIES_API_RATE: ${FISHERIES_API_RATE:-1200}
    FISHERIES_LOG_FORMAT: ${FISHERIES_LOG_FORMAT:-json}
  depends_on:
    setup: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  logging: &logging
    driver: local

x-beats: &beats
  test: [CMD, python, -m, fisheries_site.probe]
  interval: 30s
  timeout: 20s
  start_period: 60s

services:
  setup:
    <<: *fisheries
    command: fisheries setup
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *fisheries
    command: fisheries web --bind 0.0.0.0:8000 --processes ${FISHERIES_WEB_PROCESSES:-2}
    ports: ["127.0.0.1:${FISHERIES_PORT:-8000}:8000"]
    volumes: ["backups:/backups"]
    stop_grace_period: 30s
    healthcheck:
      <<: *beats
      test: [CMD, python, -m, fisheries_site.probe, "8000"]

  worker:
    <<: *fisheries
    command: celery --quiet --skip-checks --app fisheries_site.celery worker --pool solo --queues fisheries
    stop_grace_period: 2m
    healthcheck: *beats

  dynamics:
    <<: *fisheries
    command: celery --quiet --skip-checks --app fisheries_site.celery worker --pool solo --queues dynamics
    volumes: ["compiled-models:/data"]
    healthcheck: *beats

  scheduler:
    <<: *fisheries
    command: celery --quiet --skip-checks --app fisheries_site.celery beat --scheduler celery.beat.Scheduler
    healthcheck: *beats

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: fisheries
      POSTGRES_DB: fisheries
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: ["database:/var/lib/postgresql/data"]
    shm_size: 256mb
    logging: *logging
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, fisheries]
      interval: 5s
      start_period: 60s

  # It keeps nothing, since every job is a row in the database.
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --bind, 0.0.0.0, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?Set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?Set it in .env}
    logging: *logging
    healthcheck:
      test: [CMD, redis-cli, -e, -h, 127.0.0.1, -p, "6379", ping]
      interval: 5s

volumes:
  backups:
  compiled-models:
  database:
