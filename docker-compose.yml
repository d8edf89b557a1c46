# SafetyWeb for a site. docs/operations.md is the guide; settings go in a file named .env beside this one.
name: safetyweb

x-safetyweb: &safetyweb
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgres://safetyweb@postgres:5432/safetyweb
    PGPASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    REDIS_URL: redis://redis:6379/0
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started

services:
  web:
    <<: *safetyweb
    command: [safetyweb, web, --host, 0.0.0.0]
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health/')"]
      interval: 30s
      start_period: 2m

  reports:
    <<: *safetyweb
    command: [safetyweb, worker, reports]

  optimisations:
    <<: *safetyweb
    command: [safetyweb, worker, optimisations]

  beat:
    <<: *safetyweb
    command: [safetyweb, beat]

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    shm_size: 256m
    environment:
      POSTGRES_USER: safetyweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, safetyweb]
      interval: 5s
      retries: 12

  # It carries only the ids of jobs, and a lost one is sent again, so it keeps nothing on disk.
  redis:
    image: redis:7-bookworm
    restart: unless-stopped
    command: [redis-server, --save, ""]

volumes:
  data:
  postgres:
