# PostgreSQL, then two Redis servers together, then nginx. The images are unchanged: aep is mounted into each.
x-behind-aep: &behind-aep
  volumes: ["${AEP_FILE:-../../dist/aep}:/aep:ro"]
  entrypoint: ["/aep", "--"]
  restart: unless-stopped

x-lock-client: &lock-client
  AEP_LOCK_CLIENT: "true"
  AEP_LOCK_CLIENT_RETRY: "0" # Wait for the lock server however long it takes.
  AEP_COMMAND_NORESTART: "true" # Restarts are Docker's job here.

services:
  # Clients look for the lock server under this name.
  aep-master:
    <<: *behind-aep
    image: busybox:1
    environment:
      AEP_LOCK_SERVER: "true"
      AEP_LOCK_SERVER_ORDER: db,cache||queue,web
    entrypoint: ["/aep"]
    healthcheck:
      test: ["CMD", "/aep", "--docker-health-check"]

  db:
    <<: *behind-aep
    image: postgres:16
    command: ["docker-entrypoint.sh", "postgres"]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: db
      # Ready when a login works, which is later than when the port opens.
      AEP_LOCK_TRIGGER: none:probe:postgres://postgres:example@127.0.0.1:5432/postgres
      POSTGRES_PASSWORD: example

  cache:
    <<: *behind-aep
    image: redis:7
    user: redis
    command: ["redis-server"]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: cache
      AEP_LOCK_TRIGGER: none:probe:redis://127.0.0.1:6379

  queue:
    <<: *behind-aep
    image: redis:7
    user: redis
    command: ["redis-server"]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: queue
      AEP_LOCK_TRIGGER: stdout:text:Ready to accept connections

  web:
    <<: *behind-aep
    image: nginx:1
    command: ["nginx", "-g", "daemon off;"]
    ports: ["127.0.0.1:8080:80"]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: web
      AEP_LOCK_TRIGGER: none:connect:127.0.0.1:80
