"""Log odds that a new track is a person seen before, rather than a newcomer."""

import math
from collections.abc import Sequence

from vidtrack.reasoning.identities.sightings import Motion, Sighting

P = dict(
    d0=0.3,
    slope=6.0,
    lo=-6.0,
    hi=5.0,
    mature=0.5,
    arrivals=0.0025,
    straight=0.5,
    s0=0.5,
    s1=0.25,
    sv=0.35,
    roam=3.0,
    hz=5.0,
    floor=1 / 60,
)


def likeness(new: Sighting, earlier: Sequence[Sighting]) -> float:
    seen = [each for each in earlier if each.colours is not None]
    if new.colours is None or not seen:
        return 0.0
    pooled = sum(each.colours * min(each.colour_seconds, 3) for each in seen)
    distance = math.sqrt(max(1 - float(pooled @ new.colours) / math.sqrt(pooled @ pooled), 1e-6))
    seconds = min(new.colour_seconds, sum(each.colour_seconds for each in seen))
    trust = seconds / (seconds + P["mature"])
    return trust * min(max(P["slope"] * math.log(P["d0"] / distance), P["lo"]), P["hi"])


def continuity(new: Sighting, earlier: Sequence[Sighting]) -> float:
    if not earlier:
        return 0.0
    lost, found = max((each.last for each in earlier), key=lambda motion: motion.time), new.first
    gap = max(found.time - lost.time, 0.0)
    metre = (lost.metre + found.metre) / 2
    moved = (found.place - lost.place) / metre
    before, after = lost.velocity / metre, found.velocity / metre
    noise_before, noise_after = _noise(lost), _noise(found)
    share = noise_before / (noise_before + noise_after)
    velocity = before + share * (after - before)
    spread = P["s0"] ** 2 + gap**2 * (P["s1"] ** 2 + share * noise_after)
    change = P["sv"] ** 2 + noise_before + noise_after
    same_pace = _normal(after - before, change) / _normal(after, 1.0 + noise_after)
    straight = _normal(moved - velocity * gap, spread) * same_pace * math.exp(-gap / 10) * P["straight"]
    wandered = _normal(moved, min(P["s0"] + gap, P["roam"]) ** 2) * max(0.5 / (gap + P["hz"]), P["floor"])
    return math.log((straight + wandered) / P["arrivals"] + 0.003)


def _noise(motion: Motion) -> float:
    return (0.2 / (motion.measured_over + 0.05)) ** 2


def _normal(offset: complex, variance: float) -> float:
    return math.exp(-min(abs(offset) ** 2 / (2 * variance), 50)) / (math.tau * variance)
