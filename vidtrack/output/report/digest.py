"""What a report shows of one video. It is stored as report.json, from which batch builds its own page."""

from datetime import date
from pathlib import Path
from typing import Literal, Self

from pydantic import BaseModel, Field

DIGEST_FILE = "report.json"
PAGE_FILE = "report.html"


class Jpeg(BaseModel):
    base64: str = Field(pattern=r"^[A-Za-z0-9+/=]*$")
    width: int
    height: int


class Visit(BaseModel):
    """One track, from its first frame to its last."""

    id: int
    start: float
    end: float
    thumbnail: Jpeg | None = None


class Timeline(BaseModel):
    start: float = 0.0
    step: float = 1.0
    objects: list[int] = []  # the most in view at once, in each step


class Digest(BaseModel):
    format: Literal[1] = 1
    timeline: Timeline = Timeline()
    heat_map: Jpeg | None = None
    visits: list[Visit] = []
    backdrop: Jpeg | None = None  # the heat map's picture without the heat
    heat: dict[date, list[tuple[int, int, float]]] = {}  # row, column and seconds, for each local day

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls.model_validate_json((folder / DIGEST_FILE).read_bytes())
