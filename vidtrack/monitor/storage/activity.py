"""Storing and finding track summaries and the heat map."""

import json

from vidtrack.monitor.messages import HEAT_COLUMNS, HEAT_ROWS, Heat, TrackSummary
from vidtrack.monitor.storage.database import Database
from vidtrack.monitor.storage.events import Json, Selection, iso

HOUR = 3600


class ActivityStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add_track(self, camera: str, track: TrackSummary) -> None:
        row = camera, track.clock, json.dumps(track.summary)
        self._database.write(("INSERT INTO tracks (camera, clock, body) VALUES (?, ?, ?)", row))

    def add_heat(self, camera: str, heat: Heat) -> None:
        add = "INSERT INTO heat VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET seconds = seconds + ?"
        hour = int(heat.clock // HOUR)
        self._database.write(*((add, (camera, hour, cell, s, s)) for cell, s in heat.seconds.items()))

    def tracks(self, selection: Selection, cursor: int | None, limit: int) -> list[Json]:
        rows = self._database.rows(
            *selection.paged("SELECT id, camera, clock, body FROM tracks", cursor, limit)
        )
        return [
            {"id": id, "camera": camera, "clock": iso(clock)} | json.loads(body)
            for id, camera, clock, body in rows
        ]

    def heat(self, camera: str, since: float, until: float) -> list[list[float]]:
        """Seconds spent in each cell of the picture, by rows, in the whole hours that the span touches."""
        grid = [[0.0] * HEAT_COLUMNS for _ in range(HEAT_ROWS)]
        for cell, seconds in self._database.rows(
            "SELECT cell, sum(seconds) FROM heat WHERE camera = ? AND hour >= ? AND hour < ? GROUP BY cell",
            (camera, since // HOUR, until / HOUR),
        ):
            grid[cell // HEAT_COLUMNS][cell % HEAT_COLUMNS] = round(seconds, 1)
        return grid
