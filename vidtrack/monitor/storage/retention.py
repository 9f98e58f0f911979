"""The age limit and the size limit."""

from vidtrack.monitor.config import StorageConfig
from vidtrack.monitor.storage.activity import HOUR
from vidtrack.monitor.storage.clips import ClipStore
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.schema import PERIOD
from vidtrack.monitor.storage.visits import VisitStore

DAY = 86_400
BATCH = 20_000  # events deleted in one transaction, so that new ones never wait long


def enforce_limits(
    limits: StorageConfig, database: Database, clips: ClipStore, visits: VisitStore, now: float
) -> None:
    """Delete what is too old; then the oldest clips, and last the oldest records, until all fits.

    Visits that are kept for ever, and their clips, are outside both limits.
    """
    cutoff, allowed = now - limits.days * DAY, limits.gigabytes * 1e9
    _delete_records(database, visits, cutoff)
    kept = visits.kept_clips()
    listed = database.rows("SELECT name, clock + seconds, bytes FROM clips ORDER BY clock")
    unkept = [clip for clip in listed if clip[0] not in kept]
    excess = database.used_bytes() + visits.used_bytes() + sum(size for *_, size in unkept) - allowed
    doomed = []
    for name, end, size in unkept:
        if excess > 0 or end < cutoff:
            doomed.append(name)
            excess -= size
    clips.delete(doomed)
    while excess > 0 and database.used_bytes() + visits.used_bytes() > allowed:
        periods = database.rows("SELECT period FROM periods ORDER BY period")[:-1]  # the latest stays
        if not periods or not _delete_records(
            database, visits, (periods[len(periods) // 20][0] + 1) * PERIOD
        ):
            return


def _delete_records(database: Database, visits: VisitStore, cutoff: float) -> bool:
    """False if the disk refused."""
    [(last,)] = database.rows("SELECT max(last_id) FROM periods WHERE period <= ?", (cutoff // PERIOD,))
    old = f"SELECT id FROM events WHERE id <= ? AND clock < ? LIMIT {BATCH}"
    while database.flush() and database.rows(old, (last, cutoff)):
        database.write((f"DELETE FROM events WHERE id IN ({old})", (last, cutoff)))
    if database.trouble.message:
        return False
    visits.delete_before(cutoff)
    database.write(
        ("DELETE FROM periods WHERE period < ?", (cutoff // PERIOD,)),
        ("DELETE FROM tracks WHERE clock < ?", (cutoff,)),
        (
            "DELETE FROM heat WHERE camera IN (SELECT camera FROM kinds) AND hour < ?",  # uses the key
            (cutoff // HOUR,),
        ),
    )
    return database.flush()
