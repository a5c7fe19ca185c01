"""Indices with vessel effects: their cost, and how often their intervals hold the truth.

python benchmarks/vessels.py [logbooks]
"""

import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from indices import peak_gb, timed
from stockbook.indices import delta_glm

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import logbook_cases as cases

MODELS = ("year", "year + vessel", "year + random(vessel)")


def fit(records, terms, cluster=None):
    return delta_glm(records, presence=terms, positive=terms, cluster=cluster)


def cost():
    met = True
    for terms, cluster in ((MODELS[1], None), (MODELS[1], "vessel"), (MODELS[2], None)):
        seconds = []
        for vessels, hauls in ((200, 40_000), (2000, 40_000), (20_000, 400_000)):
            records = cases.fleet(vessels, hauls)
            seconds.append(timed(lambda r=records, t=terms, c=cluster: fit(r, t, c), 2)[1])
        records = cases.fleet(2000)
        memory = peak_gb(lambda r=records, t=terms, c=cluster: fit(r, t, c))
        print(f"{terms}, cluster {cluster}: {np.round(seconds, 2)} s; {memory:.2f} GB at 2,000")
        met &= seconds[1] < min(10 * seconds[0], 10) and memory < 1
    return met


def coverage(count):
    """With the records taken as independent, then clustered by vessel."""
    for vessels in (40, 10):
        books = [cases.logbook(100 + seed, vessels) for seed in range(count)]
        for terms in MODELS:
            shares = (
                np.mean([cases.coverage(fit(book, terms, cluster)) for book in books])
                for cluster in (None, "vessel")
            )
            print(f"{vessels} vessels, {terms}:", *map("{:.1%}".format, shares))


if __name__ == "__main__":
    with threadpool_limits(1):
        cheap = cost()
        coverage(int(sys.argv[1]) if sys.argv[1:] else 200)
    sys.exit(not cheap)
