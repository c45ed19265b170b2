-- Every replica runs this, so it must be safe to repeat. Two at the same moment could collide: aep keeps them apart.
CREATE TABLE IF NOT EXISTS migration_runs (started timestamptz, finished timestamptz);

BEGIN;
CREATE TABLE IF NOT EXISTS notes (id serial PRIMARY KEY, body text NOT NULL);
SELECT pg_sleep(1); -- Stands for slow work.
INSERT INTO migration_runs VALUES (now(), clock_timestamp());
COMMIT;
