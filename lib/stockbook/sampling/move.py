"""An emcee move: independence proposals for each group, then for what the groups share."""

from dataclasses import dataclass
from typing import Any, Self

import emcee
import numpy as np

from stockbook.arrays import Array
from stockbook.sampling.mixture import Mixture
from stockbook.sampling.target import Points, Target

BATCH = 4000  # points: enough to hide the cost of a call


@dataclass(frozen=True)
class Proposal:
    """Each group's parameters are `shared @ slopes`, plus a residual from its own mixture."""

    groups: list[Mixture]
    slopes: Array  # (groups, shared, local)
    shared: Mixture | None = None

    @classmethod
    def fit(cls, shared: Array, local: Array, components: int, random: Any) -> Self:
        even, centred = np.ones(len(local)), shared - shared.mean(0)
        slopes = np.einsum("sn,ngl->gsl", np.linalg.pinv(centred), local)
        residuals = local - np.einsum("ns,gsl->ngl", shared, slopes)
        groups = [Mixture.fit(x, even, components, random) for x in residuals.swapaxes(0, 1)]
        return cls(
            groups, slopes, Mixture.fit(shared, even, components, random) if shared.size else None
        )

    def shift(self, shared: Array) -> Array:
        return np.einsum("ns,gsl->ngl", shared, self.slopes)

    def sample_residuals(self, count: int, random: Any) -> Array:
        return np.stack([mixture.sample(count, random) for mixture in self.groups], 1)

    def logpdf_residuals(self, residuals: Array) -> Array:
        pairs = zip(self.groups, residuals.swapaxes(0, 1), strict=True)
        return np.stack([mixture.logpdf(x) for mixture, x in pairs], 1)


class IndependenceMove(emcee.moves.Move):
    """`tries` Metropolis-Hastings updates of each block, repeated `sweeps` times.

    A block's proposals do not depend on its current value, so all its tries are evaluated in one
    vectorised call. No walker looks at another: they are independent chains, and R-hat applies.
    The blobs hold each group's log density.
    """

    def __init__(self, target: Target, proposal: Proposal, tries: int, sweeps: int = 1) -> None:
        self.target, self.proposal, self.tries, self.sweeps = target, proposal, tries, sweeps
        self._ahead: list[tuple[Array, ...]] = []

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Any]:
        points = self.target.unpack(state.coords)
        density = state.blobs.reshape(len(state.coords), -1)
        for _ in range(self.sweeps):
            points, density = self._update_groups(points, density, model.random)
            if self.proposal.shared:
                points, density = self._update_shared(points, density, model.random)
        coords, blobs = self.target.pack(points), density.reshape(state.blobs.shape)
        moved = emcee.State(coords, log_prob(points, density), blobs)
        return moved, (coords != state.coords).any(1)

    def _update_groups(self, now: Points, density: Array, random: Any) -> tuple[Points, Array]:
        log_proposal = self.proposal.logpdf_residuals(now.local - self.proposal.shift(now.shared))
        current = (now.local, now.noise, density, log_proposal)
        local, noise, density, log_proposal = (
            np.concatenate(pair)
            for pair in zip(current, self._tries(now.shared, random), strict=True)
        )
        pick = self._metropolis(density - log_proposal, random), np.arange(self.target.groups)
        return Points(now.shared, local[pick], noise[pick]), density[pick]

    def _tries(self, shared: Array, random: Any) -> tuple[Array, ...]:
        """Each group's proposed parameters and noise, with target and proposal densities."""
        if not self._ahead:
            # With nothing shared, the proposals of many steps can be evaluated together.
            steps = 1 if self.proposal.shared else max(1, BATCH // (self.tries * len(shared)))
            shared = np.concatenate([shared] * self.tries * steps)
            residuals = self.proposal.sample_residuals(len(shared), random)
            local = residuals + self.proposal.shift(shared)
            noise = random.standard_normal((len(shared), self.target.groups, self.target.states))
            density = self.target.log_density(Points(shared, local, noise))
            parts = (local, noise, density, self.proposal.logpdf_residuals(residuals))
            self._ahead = list(zip(*(np.split(part, steps) for part in parts), strict=True))
        return self._ahead.pop()

    def _update_shared(self, now: Points, density: Array, random: Any) -> tuple[Points, Array]:
        """The groups keep their residuals and noise, and so follow the shared parameters."""
        mixture = self.proposal.shared
        assert mixture
        shared = mixture.sample(self.tries * len(density), random)
        local = self._repeat(now.local) + self.proposal.shift(shared - self._repeat(now.shared))
        new = Points(shared, local, self._repeat(now.noise))
        shared, local = np.concatenate([now.shared, shared]), np.concatenate([now.local, local])
        density = np.concatenate([density, self.target.log_density(new)])
        kept = self._metropolis((density.sum(1) - mixture.logpdf(shared))[:, None], random)[:, 0]
        return Points(shared[kept], local[kept], now.noise), density[kept]

    def _repeat(self, array: Array) -> Array:
        return np.concatenate([array] * self.tries)

    def _metropolis(self, log_weights: Array, random: Any) -> Any:
        """The row each chain ends on, of rows stacked as: current, first try, second try, ..."""
        current, *tries = log_weights.reshape(self.tries + 1, -1, log_weights.shape[1])
        last = np.zeros(current.shape, int)
        for number, proposed in enumerate(tries, 1):
            accept = proposed + random.standard_exponential(current.shape) > current
            current, last = np.where(accept, proposed, current), np.where(accept, number, last)
        return last * len(last) + np.arange(len(last))[:, None]


def log_prob(points: Points, density: Array) -> Array:
    return density.sum(1) - 0.5 * (points.noise**2).sum((1, 2))
