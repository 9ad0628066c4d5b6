-- A unit with no MAC address has a negative number in units.mac, which must be unique and not null.
-- identity is what the unit itself says that it is.
ALTER TABLE units ADD COLUMN identity TEXT;
CREATE UNIQUE INDEX units_by_identity ON units (identity) WHERE identity IS NOT NULL;

-- The address that the attempt had, or 0 for none. Where it is null, the address is the unit's.
ALTER TABLE attempts ADD COLUMN mac BIGINT;
-- real, virtual or unknown. Version 1 named the bench only when the attempt finished.
ALTER TABLE attempts ADD COLUMN bench_kind TEXT NOT NULL DEFAULT 'real';
UPDATE attempts SET bench_kind = 'unknown' WHERE bench IS NULL;
UPDATE attempts SET bench_kind = 'virtual' WHERE bench LIKE '%"virtual":true%';
-- unit, known-good, practice or wrong-unit. Only the first counts.
ALTER TABLE attempts ADD COLUMN role TEXT NOT NULL DEFAULT 'unit';
-- The same text for failures that are alike.
ALTER TABLE attempts ADD COLUMN cause TEXT;
-- JSON, as `details` in the output of `hil records --json`.
ALTER TABLE attempts ADD COLUMN details TEXT;
DROP INDEX attempts_by_time;
CREATE INDEX attempts_by_time ON attempts (started, station, slot, role, outcome, id);
CREATE INDEX attempts_by_slot ON attempts (station, slot, id);
CREATE INDEX attempts_by_kind ON attempts (bench_kind, role);

-- The report.json of each attempt that did not pass.
CREATE TABLE reports (
    attempt BIGINT PRIMARY KEY REFERENCES attempts,
    run TEXT NOT NULL
);

-- What a person decided after an attempt: release, dead, rescan or resume. A resume is about the attempt's slot.
CREATE TABLE notes (
    attempt BIGINT NOT NULL REFERENCES attempts,
    kind TEXT NOT NULL,
    written BIGINT NOT NULL,
    author TEXT NOT NULL,
    words TEXT NOT NULL
);
CREATE INDEX notes_by_attempt ON notes (attempt);

-- A verdict that is owed to a label printer or an MES, until `delivered` is set.
CREATE TABLE deliveries (
    attempt BIGINT NOT NULL REFERENCES attempts,
    hook TEXT NOT NULL,
    station TEXT NOT NULL,
    tries BIGINT NOT NULL DEFAULT 0,
    error TEXT,
    delivered BIGINT,
    PRIMARY KEY (attempt, hook)
) /* clustered */;
CREATE INDEX deliveries_owed ON deliveries (station, hook, tries, attempt) WHERE delivered IS NULL;
