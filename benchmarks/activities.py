"""Activities and falls against CAVIAR's labels. With --fit, the paces are written to the model."""

import gzip
import sys
from collections import defaultdict
from itertools import groupby
from xml.etree import ElementTree

import numpy as np
import tomlkit
from scipy.optimize import linear_sum_assignment

from benchmarks.footage import video_of
from benchmarks.kinds import live
from benchmarks.measure import DATA, publish
from vidtrack import Box, Result, Track
from vidtrack.overlap import overlaps
from vidtrack.reasoning.activities.model import shipped
from vidtrack.reasoning.activities.pace import PaceMeter
from vidtrack.reasoning.activities.reasoner import OF_PEOPLE, ActivityReasoner, next_gait
from vidtrack.shipped import shipped_model
from vidtrack.tables.mot import read_mot

GAITS = {"inactive": 0, "active": 0, "walking": 1, "running": 2}
# The videos that have labels: the sequence, and its frame that the video begins with.
VIDEOS = {"caviar-walk1": ("wk1gt", 236), "caviar-walk3": ("wk3gt", 212), "caviar-corridor": ("cols1gt", 0)}
# Nobody runs in these. They keep the running pace above a brisk walk seen from the side.
WALKERS = {"pets09-s2l1": 10, "towncentre": 2.5, "tud-stadtmitte": 25, "tud-campus": 25, "kitti-17": 10}


def caviar_sequence(path):
    """The results, with the labelled activity on each track, and the ids of those who fall."""
    results, fallers = [], set()
    with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
        frames = ElementTree.parse(file).iter("frame")
    for frame in frames:
        tracks, number = [], int(frame.get("number"))
        for item in frame.findall("objectlist/object"):
            x, y, width, height = (float(item.find("box").get(key)) for key in ("xc", "yc", "w", "h"))
            box, id = Box(x - width / 2, y - height / 2, width, height), int(item.get("id"))
            tracks.append(Track(id=id, box=box, activity=OF_PEOPLE[GAITS[item.findtext(".//movement")]]))
            if item.findtext(".//context") == "drop down":
                fallers.add(id)
        results.append(Result(number=number, time=number / 25, size=(384, 288), tracks=tuple(tracks)))
    return results, fallers


def caviar():
    return {
        path.name.split(".")[0]: caviar_sequence(path) for path in sorted(DATA.glob("caviar-xml/*/*.xml*"))
    }


def walkers(scene):
    rows = sorted(read_mot(DATA / "tracking" / scene / "gt.txt").tolist())
    return [
        Result(
            number=int(number),
            time=number / WALKERS[scene],
            tracks=tuple(Track(id=int(row[1]), box=Box(*row[2:6])) for row in frame),
        )
        for number, frame in groupby(rows, lambda row: row[0])
    ]


def paces(results):
    """For each track, its paces and the labelled gaits at the times of sampling; -1 is any but running."""
    meters, samples = defaultdict(PaceMeter), defaultdict(list)
    for result in results:
        for track in result.tracks:
            if meters[track.id].step(track, result.time) and meters[track.id].pace is not None:
                gait = OF_PEOPLE.index(track.activity) if track.activity else -1
                samples[track.id].append((meters[track.id].pace, gait))
    return list(samples.values())


def confusion_at(tracks, model):
    confusion = np.zeros((3, 3))
    for samples in tracks:
        gait = None
        for pace, truth in samples:
            gait = next_gait(gait, pace, model)
            if truth >= 0 or gait == 2:
                confusion[abs(truth), gait] += 1
    return confusion


def f1(confusion):
    return 2 * confusion.diagonal() / np.maximum(confusion.sum(0) + confusion.sum(1), 1)


class Fit:
    """The paces with the best macro F1, among those that call at most 1% of each scene's walkers running."""

    def __init__(self, sequences):
        start, samples = shipped().pace, {name: paces(results) for name, (results, _) in sequences.items()}
        fastest_walk = max(
            np.percentile([pace for track in paces(walkers(scene)) for pace, _ in track], 99)
            for scene in WALKERS
        )
        grid = {"walking": np.arange(0.06, 0.3, 0.01), "running": fastest_walk + np.arange(0, 1, 0.05)}
        self._tried = {
            key: {
                value: {name: confusion_at(samples[name], start._replace(**{key: value})) for name in samples}
                for value in values.round(2).tolist()
            }
            for key, values in grid.items()
        }

    def without(self, left_out):
        def score(by_sequence):
            return f1(sum(counts for name, counts in by_sequence.items() if name != left_out)).mean()

        best = {key: max(tried, key=lambda value: score(tried[value])) for key, tried in self._tried.items()}
        return shipped()._replace(pace=shipped().pace._replace(**best))


def reasoned(results, model=None):
    return list(map(ActivityReasoner(model=model).process, results))


def confusion_of(results, model=None):
    """Of every frame. A track without an activity yet counts as standing, which is nearly always wrong."""
    confusion = np.zeros((3, 3))
    for given, found in zip(results, reasoned(results, model), strict=True):
        for truth, track in zip(given.tracks, found.tracks, strict=True):
            confusion[OF_PEOPLE.index(truth.activity), OF_PEOPLE.index(track.activity or "standing")] += 1
    return confusion


def events_of(results, type):
    return [event for result in results for event in result.events if event.type == type]


def end_to_end(sequences):
    """Live, over the tracks that overlap a labelled box: the share with the right word, and gait."""
    word = gait = frames = 0
    for scene, (name, first) in VIDEOS.items():
        truth = {result.number: result.tracks for result in sequences[name][0]}
        for result in live(video_of(scene)):
            labelled = truth.get(first + result.number - 1, ())
            shared = overlaps([track.box for track in labelled], [track.box for track in result.tracks])
            for i, j in zip(*linear_sum_assignment(-shared), strict=True):
                if shared[i, j] >= 0.3:
                    said, meant = result.tracks[j].activity, labelled[i].activity
                    word += said == meant
                    gait += {"stopped": "standing", "moving": "walking"}.get(said, said) == meant
                    frames += 1
    return word / frames, gait / frames


def false_events():
    """Falls and runs in all the real videos, where nobody falls, and their length in hours."""
    falls = runs = hours = 0
    for pattern in ("tracking/*/video.*", "masks/*/video.*", "clips/*"):
        for video in sorted(DATA.glob(pattern)):
            for result in live(video):
                falls, runs = falls + len(events_of([result], "fall")), runs + len(events_of([result], "run"))
            hours += result.time / 3600
    return falls, runs, hours


def main():
    sequences = caviar()
    fit = Fit(sequences)
    if "--fit" in sys.argv:
        path, pace = shipped_model("activities.toml"), fit.without(None).pace
        document = tomlkit.parse(path.read_text())
        document["pace"].update(walking=pace.walking, running=pace.running)
        path.write_text(tomlkit.dumps(document))
    confusion = sum(confusion_of(results, fit.without(name)) for name, (results, _) in sequences.items())
    found = false = hours = 0
    for results, fallers in sequences.values():
        ids = [event.ids[0] for event in events_of(reasoned(results), "fall")]
        found, false = found + len(fallers & set(ids)), false + sum(id not in fallers for id in ids)
        hours += results[-1].time / 3600
    rows = [
        ("CAVIAR's boxes: F1 of standing, walking, running", ", ".join(f"{x:.2f}" for x in f1(confusion))),
        (
            "CAVIAR's boxes: macro F1; frames right",
            f"{f1(confusion).mean():.2f}; {confusion.trace() / confusion.sum():.0%}",
        ),
        (
            "CAVIAR's boxes: falls found",
            f"{found} of {sum(len(fallers) for _, fallers in sequences.values())}",
        ),
        ("CAVIAR's boxes: false falls", f"{false} in {60 * hours:.0f} minutes"),
    ]
    if "--fit" in sys.argv:
        return print(*rows, sep="\n")
    falls, runs, hours = false_events()
    rows += [
        (
            "Three CAVIAR videos, live: frames right; whatever the kind",
            "{:.0%}; {:.0%}".format(*end_to_end(sequences)),
        ),
        ("All other footage, live: false falls; runs", f"{falls}; {runs} in {60 * hours:.0f} minutes"),
    ]
    return publish("activities", ["Measure", "Result"], rows)


if __name__ == "__main__":
    main()
