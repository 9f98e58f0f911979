"""From the tracker's estimates to the tracks, states and events that users see."""

from dataclasses import replace

from vidtrack.records import Box, Event, Result, Size, State, Track
from vidtrack.tracking.axioms import Facts, state_of
from vidtrack.tracking.edges import Edges
from vidtrack.tracking.estimates import Estimate, Snapshot

UNSEEN_CONFIDENCE = 0.1


class Reporter:
    """A target takes the next id when it is first shown, and exits when the snapshots leave it out."""

    def __init__(self) -> None:
        self._ids: dict[int, int] = {}
        self._latest: dict[int, Track] = {}
        self._pairs: set[tuple[int, int]] = set()  # of serials in conflict, the lower first
        self._last_id = 0

    def report(self, snapshot: Snapshot) -> Result:
        estimates, ids = snapshot.estimates, self._ids
        exits = [self._exit(serial) for serial in list(ids) if serial not in estimates]
        shown = {serial: estimate for serial, estimate in estimates.items() if estimate.shown}
        new = [serial for serial in shown if serial not in ids]
        for serial in new:
            ids[serial] = self._last_id = self._last_id + 1
        tracks = [self._track(serial, shown, snapshot.size) for serial in ids if serial in shown]
        pairs = {(a, b) for a in shown for b in shown[a].rivals if a < b and b in shown}
        begun = [(a, b) if shown[a].rivals[b] < 0 else (b, a) for a, b in sorted(pairs - self._pairs)]
        parted = [(shown[serial].parted_from, serial) for serial in new if shown[serial].parted_from in shown]
        split = [pair for pair in sorted(self._pairs - pairs) if all(_is_seen(shown.get(s)) for s in pair)]
        self._pairs = pairs
        happenings = [
            *(("new", (ids[serial],)) for serial in new),
            *(("occlusion", (ids[a], ids[b])) for a, b in begun),
            *(("split", (ids[a], ids[b])) for a, b in split + parted),
            *(("exit", (track.id,)) for track in exits),
        ]
        return Result(
            number=snapshot.number,
            time=snapshot.time,
            size=snapshot.size,
            tracks=(*tracks, *exits),
            events=tuple([Event(snapshot.time, snapshot.number, *happening) for happening in happenings]),
            frame=snapshot.frame,
            mask=snapshot.mask,
        )

    def _track(self, serial: int, shown: dict[int, Estimate], size: Size) -> Track:
        estimate, before = shown[serial], self._latest.get(serial)
        rivals = {rival: weight for rival, weight in estimate.rivals.items() if rival in shown}
        state = state_of(
            Facts(before.state if before else None, True, _is_seen(estimate), tuple(rivals.values()))
        )
        in_front = max(rivals, key=rivals.__getitem__) if rivals and state is State.OCCLUDED else None
        self._latest[serial] = Track(
            id=self._ids[serial],
            state=state,
            box=_in_picture(estimate.box, size),
            confidence=estimate.confidence or UNSEEN_CONFIDENCE,
            parent=self._ids[in_front] if in_front and rivals[in_front] > 0 else None,
            appearance=estimate.appearance,
            serial=serial,
            spread=estimate.spread,
        )
        return self._latest[serial]

    def _exit(self, serial: int) -> Track:
        del self._ids[serial]
        last = self._latest.pop(serial)
        return replace(last, state=state_of(Facts(last.state, expected=False)), parent=None)


def _is_seen(estimate: Estimate | None) -> bool:
    return estimate is not None and estimate.confidence > 0


def _in_picture(box: Edges, size: Size) -> Box:
    left, top = min(max(box[0], 0.0), size[0] - 1.0), min(max(box[1], 0.0), size[1] - 1.0)
    return Box(left, top, max(min(box[2], size[0]) - left, 1.0), max(min(box[3], size[1]) - top, 1.0))
