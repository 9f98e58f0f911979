"""Destinations in the Edinburgh Informatics Forum: `python -m benchmarks.routines_forum`."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import DATA, VIDTRACK, Command, cost_of, publish
from benchmarks.peers.reasoning import destinations
from benchmarks.scoring_reasoning import read_guesses, score_destinations

FORUM = DATA / "routes" / "forum-01jul"


def halves(folder: Path) -> tuple[Path, Path]:
    """Scene folders with the odd ids and with the even ones."""
    header, *rows = (FORUM / "tracks.csv").read_text().splitlines(keepends=True)
    for parity, name in enumerate(("even", "odd")):
        (folder / name).mkdir()
        shutil.copyfile(FORUM / "scene.toml", folder / name / "scene.toml")
        own = [row for row in rows if int(row.split(",")[1]) % 2 == parity]
        (folder / name / "tracks.csv").write_text("".join([header, *own]))
    return folder / "odd", folder / "even"


def learning(scene: Path, model: Path) -> Command:
    return [
        *VIDTRACK,
        "learn",
        "routines",
        scene / "tracks.csv",
        "--scene",
        scene / "scene.toml",
        "--out",
        model,
    ]


def filtering(scene: Path, model: Path, out: Path) -> Command:
    return [*VIDTRACK, "relate", scene / "tracks.csv", "--routines", model, "--no-relations", "--out", out]


def held_out_score(train: Path, test: Path) -> dict[str, float]:
    cost_of(learning(train, train / "model.toml"))
    cost_of(filtering(test, train / "model.toml", test / "results"))
    return score_destinations(test, read_guesses(test, test / "results" / "routines.csv"))


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        odd, even = halves(Path(folder))
        for train, test in ((odd, even), (even, odd)):
            ours = held_out_score(train, test)
            peer = score_destinations(test, destinations(train, test))
            rows.append([train.name, test.name, ours["journeys"], ours["accuracy"], peer["accuracy"]])
    publish(
        "routines-forum", ["Trained on", "Scored on", "Journeys", "vidtrack", "15 nearest journeys"], rows
    )


if __name__ == "__main__":
    main()
