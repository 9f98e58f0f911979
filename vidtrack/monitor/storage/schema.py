"""The database's tables. Step n takes a store from version n to n + 1; a released step never changes."""

PERIOD = 600  # seconds

MIGRATIONS = (
    f"""
    -- Every filter but time picks from these few rows, so that one index serves any mix of filters.
    CREATE TABLE kinds (
        id INTEGER PRIMARY KEY,
        camera TEXT NOT NULL,
        type TEXT NOT NULL,
        zone TEXT NOT NULL,  -- a zone or line, or ''
        direction TEXT NOT NULL,
        UNIQUE (camera, type, zone, direction)
    );
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind INTEGER NOT NULL REFERENCES kinds,
        clock REAL NOT NULL,  -- seconds since 1970
        clip TEXT,
        clip_offset REAL,
        body TEXT NOT NULL  -- JSON, as in events.jsonl
    );
    CREATE INDEX events_by_kind ON events (kind, id, clock);

    -- Turns a span of time into a span of ids, even if the system's clock has been set back.
    CREATE TABLE periods (period INTEGER PRIMARY KEY, first_id INTEGER NOT NULL, last_id INTEGER NOT NULL);
    CREATE TRIGGER extend_period AFTER INSERT ON events BEGIN
        INSERT INTO periods VALUES (CAST(new.clock / {PERIOD} AS INTEGER), new.id, new.id)
        ON CONFLICT DO UPDATE SET last_id = new.id;
    END;

    CREATE TABLE tracks (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        camera TEXT NOT NULL,
        clock REAL NOT NULL,  -- when it ended
        body TEXT NOT NULL
    );
    CREATE INDEX tracks_by_clock ON tracks (clock);

    CREATE TABLE heat (
        camera TEXT, hour INTEGER, cell INTEGER, seconds REAL NOT NULL,
        PRIMARY KEY (camera, hour, cell)
    ) WITHOUT ROWID;

    CREATE TABLE clips (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL UNIQUE,
        camera TEXT NOT NULL,
        clock REAL NOT NULL,  -- when it starts
        seconds REAL NOT NULL,
        bytes INTEGER NOT NULL
    );

    CREATE TABLE outbox (
        destination TEXT, event INTEGER, clock REAL NOT NULL, body TEXT NOT NULL,
        PRIMARY KEY (destination, event)
    );
    CREATE TABLE cooldowns (subject TEXT PRIMARY KEY, clock REAL NOT NULL);
    """,
    """
    CREATE TABLE visits (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        camera TEXT NOT NULL,
        clock REAL NOT NULL,  -- when it began
        until REAL NOT NULL,
        open INTEGER NOT NULL,
        seen INTEGER NOT NULL,
        kept INTEGER NOT NULL,
        bytes INTEGER NOT NULL,  -- of its picture
        box TEXT,  -- JSON, as are the next two
        objects TEXT NOT NULL,
        clips TEXT NOT NULL
    );
    CREATE INDEX visits_by_clock ON visits (clock, kept, bytes);
    CREATE INDEX open_visits ON visits (camera) WHERE open;
    CREATE INDEX kept_visits ON visits (id) WHERE kept;

    -- The kinds, activities, zones and event types of a visit's objects, for filters.
    CREATE TABLE tags (visit INTEGER, name TEXT, value TEXT, PRIMARY KEY (visit, name, value)) WITHOUT ROWID;

    CREATE TABLE paths (
        visit INTEGER NOT NULL,
        track INTEGER NOT NULL,
        kind TEXT,
        x0 REAL NOT NULL, y0 REAL NOT NULL, x1 REAL NOT NULL, y1 REAL NOT NULL,  -- its bounds
        points TEXT NOT NULL  -- JSON: [[seconds into the visit, x, y], ...], in fractions of the picture
    );
    CREATE INDEX paths_by_visit ON paths (visit);

    CREATE TRIGGER delete_visit AFTER DELETE ON visits BEGIN
        DELETE FROM tags WHERE visit = old.id;
        DELETE FROM paths WHERE visit = old.id;
    END;

    CREATE TABLE disarmed (camera_key TEXT PRIMARY KEY);

    -- The tracks stored so far become visits: a pause of 5 s parts two, and one lasts about 300 s at most.
    CREATE TEMP TABLE old_tracks AS
    WITH spans AS (
        SELECT id, camera, clock - json_extract(body, '$.seconds') AS began, clock AS ended, body
        FROM tracks WHERE json_valid(body) AND json_extract(body, '$.seconds') IS NOT NULL
    ), pauses AS (
        SELECT *, coalesce(began > 5 + max(ended) OVER (
            PARTITION BY camera ORDER BY began, id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ), 1) AS follows_pause FROM spans
    ), stretches AS (
        SELECT *, max(iif(follows_pause, began, 0)) OVER (PARTITION BY camera ORDER BY began, id) AS stretch
        FROM pauses
    )
    SELECT camera, began, ended, json_extract(body, '$.track') AS track,
        dense_rank() OVER (ORDER BY stretch + 300 * CAST((began - stretch) / 300 AS INTEGER), camera) AS visit
    FROM stretches;

    CREATE TEMP TABLE old_events AS
    SELECT camera, json_extract(body, '$.ids[0]') AS track, clock, type, zone, clip
    FROM events JOIN kinds ON kinds.id = kind WHERE json_valid(body);
    CREATE INDEX temp.old_events_by_track ON old_events (camera, track, clock);

    CREATE TEMP TABLE old_facts AS
    SELECT visit, t.camera, t.track, began, ended, type, zone, clip
    FROM old_tracks t LEFT JOIN old_events e
        ON e.camera = t.camera AND e.track = t.track AND e.clock BETWEEN began - 1 AND ended + 1;
    CREATE INDEX temp.old_facts_by_visit ON old_facts (visit, track);

    INSERT INTO visits
    SELECT visit, camera, round(min(began), 3), round(max(ended), 3), 0, 1, 0, 0, NULL,
        json_group_array(json_object(
            'track', track, 'kind', NULL, 'label', NULL, 'at_once', NULL, 'activities', json_array(),
            'zones', json(zones), 'types', json(types)
        )),
        (SELECT json_group_array(clip) FROM (
            SELECT DISTINCT clip FROM old_facts f WHERE f.visit = o.visit AND clip IS NOT NULL ORDER BY clip
        ))
    FROM (
        SELECT visit, camera, track, min(began) AS began, max(ended) AS ended,
            json_group_array(DISTINCT zone) FILTER (WHERE zone != '') AS zones,
            json_group_array(DISTINCT type) FILTER (WHERE type != '') AS types
        FROM old_facts GROUP BY visit, track
    ) o GROUP BY visit;

    INSERT INTO tags
    SELECT visit, 'zones', zone FROM old_facts WHERE zone != ''
    UNION SELECT visit, 'types', type FROM old_facts WHERE type != '';

    DROP TABLE old_tracks;
    DROP TABLE old_events;
    DROP TABLE old_facts
    """,
)
