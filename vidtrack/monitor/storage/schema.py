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
)
