"""What relations cost in crowds of growing size.

python -m benchmarks.relations.speed
"""

import time
from collections import deque

from threadpoolctl import threadpool_limits

from benchmarks.measure import publish
from benchmarks.relations.figures import related
from benchmarks.relations.walkers import crowd, unlabelled
from vidtrack.reasoning.relations.model import load_model

SECONDS, FPS = 20, 10


def speeds(*, with_ids: bool) -> list[str]:
    model, found = load_model("pedestrians"), []
    for people in (6, 60, 600):  # the first loads the kernels
        results = crowd(people, SECONDS, FPS)
        began = time.process_time()
        deque(related(model, results) if with_ids else unlabelled(model, results, 0), maxlen=0)
        found.append(f"{SECONDS / (time.process_time() - began):.1f}x")
    return found[1:]


def main() -> None:
    rows = [["Relations", *speeds(with_ids=True)], ["Finding ids", *speeds(with_ids=False)]]
    publish("relations-speed", ["People", "60", "600"], rows)


if __name__ == "__main__":
    with threadpool_limits(1):  # as the command does; idle BLAS threads spin, and would count as work
        main()
