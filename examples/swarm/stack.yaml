# PostgreSQL, then a migration that never runs twice at once, then three replicas of nginx.
version: "3.8"

x-lock-client: &lock-client
  AEP_LOCK_CLIENT: "true"
  AEP_LOCK_CLIENT_RETRY: "0" # Wait for the lock server however long it takes.
  AEP_COMMAND_NORESTART: "true" # Restarts are Swarm's job here.

# Names lead straight to containers, so the stack also runs on a kernel without IPVS.
x-deploy: &deploy
  endpoint_mode: dnsrr

services:
  aep-master:
    image: aep
    environment:
      AEP_LOCK_SERVER: "true"
      AEP_LOCK_SERVER_ORDER: db,migrate,web*3
      AEP_LOCK_SERVER_CONCURRENCY: migrate=1
      # A finished migration has no container left to tell a restarted server about it.
      AEP_LOCK_SERVER_STATE: /state/jobs
    volumes: ["lock-state:/state"]
    deploy: *deploy

  db:
    image: aep-postgres
    command: ["docker-entrypoint.sh", "postgres"]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: db
      AEP_LOCK_TRIGGER: none:probe:postgres://postgres:example@127.0.0.1:5432/postgres
      POSTGRES_PASSWORD: example
    volumes: ["db-data:/var/lib/postgresql/data"]
    deploy: *deploy

  migrate:
    image: aep-postgres
    command: ["psql", "--host=db", "--username=postgres", "--set=ON_ERROR_STOP=1", "--file=/migration.sql"]
    configs: [{ source: migration, target: /migration.sql }]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: migrate
      AEP_LOCK_TRIGGER: none:exit:0
      PGPASSWORD: example
    deploy:
      <<: *deploy
      replicas: 2
      restart_policy: { condition: on-failure }

  web:
    image: aep-nginx
    command: ["nginx", "-g", "daemon off;"]
    environment:
      <<: *lock-client
      AEP_LOCK_ID: web
      AEP_LOCK_TRIGGER: none:probe:http://127.0.0.1/
    deploy:
      <<: *deploy
      replicas: 3

configs:
  migration: { file: ./migration.sql }

volumes:
  db-data:
  lock-state:
