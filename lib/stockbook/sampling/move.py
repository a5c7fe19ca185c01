"""An emcee move of independence proposals, for a target of one group."""

from typing import Any

import emcee
import numpy as np

from stockbook.arrays import Array
from stockbook.sampling.chains import log_prob, metropolis
from stockbook.sampling.target import Target

BATCH = 8000  # points: enough to hide the cost of a call


class IndependenceMove(emcee.moves.Move):
    """Each step is `tries` Metropolis-Hastings updates from a fixed proposal.

    Proposals do not depend on where a walker is, so those of many steps are evaluated in one
    vectorised call. No walker looks at another: they are independent chains, and R-hat applies.
    """

    def __init__(self, target: Target, proposal: Any, random: Any, tries: int, steps: int) -> None:
        self.target, self.proposal, self.tries, self.random = target, proposal, tries, random
        self.left = steps  # to be worked out
        self.tried: list[tuple[Array, Array]] = []  # the proposals, with their log density
        self._ahead: list[emcee.State] = []

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Any]:
        self._ahead = self._ahead or self._work_ahead(state)[::-1]
        moved = self._ahead.pop()
        return moved, moved.log_prob != state.log_prob

    def _work_ahead(self, state: emcee.State) -> list[emcee.State]:
        now, walkers = self.target.unpack(state.coords), len(state.coords)
        steps = max(1, min(self.left, BATCH // (self.tries * walkers)))
        self.left -= steps
        x = self.proposal.sample(steps * self.tries * walkers, self.random)
        new = self.target.lone(x, self.random)
        density = self.target.log_density(new)
        self.tried.append((x, density[:, 0]))
        both = now.then(new)
        density = np.concatenate([state.blobs.reshape(-1, 1), density])
        weights = density - self.proposal.logpdf(both.local[:, 0])[:, None]
        rows = metropolis(weights, walkers, self.random)[self.tries - 1 :: self.tries].ravel()
        kept, density = both.take(rows), density[rows]
        parts = self.target.pack(kept), log_prob(kept, density), density
        by_step = (part.reshape(steps, walkers, *part.shape[1:]) for part in parts)
        return [emcee.State(*step) for step in zip(*by_step, strict=True)]
