"""Destinations in the Edinburgh Informatics Forum: `python -m benchmarks.routines_forum`."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import DATA, VIDTRACK, Command, cost_of, publish
from benchmarks.peers.reasoning import destinations
from benchmarks.scoring_reasoning import paths_in, read_guesses, score_destinations

FORUM = DATA / "routes" / "forum-01jul"


def halves(folder: Path, *, by_time: bool = False) -> tuple[Path, Path]:
    """Scene folders with the odd ids and the even ones, or with the earlier tracks and the later."""
    header, *rows = (FORUM / "tracks.csv").read_text().splitlines(keepends=True)
    paths = paths_in(FORUM)
    in_order = sorted(paths, key=lambda one: paths[one][0, 0])
    first = set(in_order[: len(paths) // 2]) if by_time else {one for one in paths if one % 2}
    for name in ("first", "second"):
        (folder / name).mkdir()
        shutil.copyfile(FORUM / "scene.toml", folder / name / "scene.toml")
        own = [row for row in rows if (int(row.split(",")[1]) in first) == (name == "first")]
        (folder / name / "tracks.csv").write_text("".join([header, *own]))
    return folder / "first", folder / "second"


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
        earlier, later = halves(Path(folder), by_time=True)
        july, august = (Path(folder, day) for day in ("forum-01jul", "forum-01aug"))
        for day in (july, august):
            day.mkdir()
            for name in ("scene.toml", "tracks.csv"):
                shutil.copyfile(FORUM.with_name(day.name) / name, day / name)
        splits = [
            ("1 July, later half", earlier, later),
            ("1 August", july, august),
        ]
        for name, train, test in splits:
            ours = held_out_score(train, test)
            peer = score_destinations(test, destinations(train, test))
            rows.append([name, ours["accuracy"], peer["accuracy"]])
    publish("routines-forum", ["Scored on", "vidtrack", "15 nearest journeys"], rows)


if __name__ == "__main__":
    main()
