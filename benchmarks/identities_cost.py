"""What identities cost in time and memory: `python -m benchmarks.identities_cost`."""

import sys
import time
from itertools import groupby

from benchmarks import office
from benchmarks.measure import publish
from vidtrack.reasoning.identities.reasoner import IdentityReasoner
from vidtrack.settings.identities import IdentitySettings

PERIOD = 600  # seconds


def over_an_hour() -> None:
    settings = IdentitySettings()
    reasoner, rows = IdentityReasoner(settings, office.SCENE), []
    for period, results in groupby(office.busy_hour(10, 3600, seed=0), lambda r: int(r.time // PERIOD)):
        seconds, blocks = 0.0, 0
        for result in results:
            started = time.process_time()
            reasoner.process(result)
            seconds += time.process_time() - started
            if result.number % 100 == 0:
                blocks = max(blocks, sys.getallocatedblocks())
        rows.append([period * PERIOD // 60, f"{1000 * seconds * settings.step / PERIOD:.1f}", blocks])
    publish("identities-hour", ["From minute", "CPU ms a step", "Memory blocks"], [rows[0], rows[-1]])


if __name__ == "__main__":
    over_an_hour()
