"""An emcee move: independence proposals for each group, then for what the groups share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import emcee
import numpy as np

from stockbook.arrays import Array
from stockbook.sampling.mixture import Mixture, Mixtures
from stockbook.sampling.target import Points, Target

BATCH = 8000  # points: enough to hide the cost of a call
KEPT = 0.7  # of a point's distance from its component's centre, in a short step
REPEATS = 1.5  # about how often a warm-up meets each independent point


@dataclass(frozen=True)
class Proposal:
    """Each group's parameters are `shared @ slopes`, plus a residual from its own mixture."""

    groups: list[Mixture]
    slopes: Array  # (groups, shared, local)
    shared: Mixture | None = None

    @classmethod
    def fit(cls, shared: Array, local: Array, components: int, random: Any) -> Self:
        even, slopes = np.ones(len(local)), _slopes(shared - shared.mean(0), local - local.mean(0))
        residuals = local - np.einsum("ns,gsl->ngl", shared, slopes)
        groups = [Mixture.fit(x, even, components, random) for x in residuals.swapaxes(0, 1)]
        return cls(
            groups, slopes, Mixture.fit(shared, even, components, random) if shared.size else None
        )

    @classmethod
    def of(cls, mixture: Any) -> Self:
        """For one group, which shares nothing."""
        return cls([mixture], np.zeros((1, 0, mixture.dimension)))

    def shift(self, shared: Array) -> Array:
        return np.einsum("ns,gsl->ngl", shared, self.slopes)

    @cached_property
    def _together(self) -> Mixtures:
        return Mixtures(self.groups)

    def sample_residuals(self, count: int, random: Any) -> Array:
        if len(self.groups) == 1:
            return self.groups[0].sample(count, random)[:, None]
        return self._together.sample(count, random)

    def logpdf_residuals(self, residuals: Array) -> Array:
        if len(self.groups) == 1:
            return self.groups[0].logpdf(residuals[:, 0])[:, None]
        return self._together.logpdf(residuals)


def _slopes(shared: Array, local: Array) -> Array:
    """Each group's least squares, shrunk towards all groups' by James and Stein's rule.

    The errors of many slopes add up, and would have most shared proposals rejected.
    """
    basis, scales = np.linalg.qr(shared)  # in this basis the errors are independent
    slopes = np.einsum("ns,ngl->gsl", basis, local)
    noise = REPEATS * (local - np.einsum("ns,gsl->ngl", basis, slopes)).var((0, 1))
    own = slopes - slopes.mean(0)
    slopes -= own * noise / np.maximum(own.var(0), noise + 1e-300)
    return np.linalg.pinv(scales) @ slopes


class IndependenceMove(emcee.moves.Move):
    """`tries` Metropolis-Hastings updates of each block, repeated `sweeps` times.

    A block's proposals do not depend on its current value, so all its tries are evaluated in one
    vectorised call. No walker looks at another: they are independent chains, and R-hat applies.
    The blobs hold each group's log density.
    """

    def __init__(self, target: Target, proposal: Proposal, tries: int, sweeps: int = 1) -> None:
        self.target, self.proposal, self.tries, self.sweeps = target, proposal, tries, sweeps
        self.tried: list[tuple[Array, Array]] = []  # a lone group's proposals, with their density
        self._ahead: list[tuple[Array, ...]] = []
        self._last = np.empty(0), np.empty(0)  # where the walkers are, and its proposal density
        self._random: Any = None

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Any]:
        points = self.target.unpack(state.coords)
        density = state.blobs.reshape(len(state.coords), -1)
        update = self._update_chained if self.target.chained else self._update_groups
        # Seeded from emcee's own stream, whose normal deviates take three times as long.
        random = self._random = self._random or np.random.default_rng(model.random.randint(2**31))
        for _ in range(self.sweeps):
            points, density = update(points, density, random)
            if self.proposal.shared:
                points, density = self._update_shared(points, density, random)
        coords, blobs = self.target.pack(points), density.reshape(state.blobs.shape)
        moved = emcee.State(coords, log_prob(points, density), blobs)
        return moved, (coords != state.coords).any(1)

    def _update_groups(self, now: Points, density: Array, random: Any) -> tuple[Points, Array]:
        if self.proposal.shared or not np.array_equal(self._last[0], now.local):
            residuals = now.local - self.proposal.shift(now.shared)
            self._last = now.local, self.proposal.logpdf_residuals(residuals)
        current = (now.local, now.noise.astype(self.target.precision), density, self._last[1])
        local, noise, density, log_proposal = (
            np.concatenate(pair)
            for pair in zip(current, self._tries(now.shared, random), strict=True)
        )
        pick = self._metropolis(density - log_proposal, random), np.arange(self.target.groups)
        self._last = local[pick], log_proposal[pick]
        return Points(now.shared, local[pick], noise[pick]), density[pick]

    def _update_chained(self, now: Points, density: Array, random: Any) -> tuple[Points, Array]:
        """Even groups, then odd ones: each answers for its own density and for that before it."""
        groups, shared = np.arange(self.target.groups), self._repeat(now.shared)
        shift = self.proposal.shift(np.concatenate([now.shared, shared]))
        drawn = self.proposal.sample_residuals(len(shared), random) + shift[len(density) :]
        log_proposal = self.proposal.logpdf_residuals(np.concatenate([now.local, drawn]) - shift)
        fresh = self.target.noise(len(shared), random)
        for moving in (groups % 2 == 0, groups % 2 == 1):
            local = np.where(moving[:, None], drawn, self._repeat(now.local))
            noise = np.where(moving[:, None], fresh, self._repeat(now.noise))
            tried = self.target.log_density(Points(shared, local, noise))
            local, noise = np.concatenate([now.local, local]), np.concatenate([now.noise, noise])
            density = np.concatenate([density, tried])
            both = density + np.pad(density[:, :-1], [(0, 0), (1, 0)])
            rows = self._metropolis(both - log_proposal, random)
            after = np.column_stack([rows[:, 1:], np.arange(len(rows))])
            pick = np.where(moving, rows, after), groups
            now, density = Points(now.shared, local[pick], noise[pick]), density[pick]
        return now, density

    def _tries(self, shared: Array, random: Any) -> tuple[Array, ...]:
        """Each group's proposed parameters and noise, with target and proposal densities."""
        if not self._ahead:
            # With nothing shared, the proposals of many steps can be evaluated together.
            steps = 1 if self.proposal.shared else max(1, BATCH // (self.tries * len(shared)))
            shared = np.concatenate([shared] * self.tries * steps)
            residuals = self.proposal.sample_residuals(len(shared), random)
            local = residuals + self.proposal.shift(shared)
            noise = self.target.noise(len(shared), random)
            density = self.target.log_density(Points(shared, local, noise))
            self.tried += [] if self.proposal.shared else [(local[:, 0], density[:, 0])]
            parts = (local, noise, density, self.proposal.logpdf_residuals(residuals))
            self._ahead = list(zip(*(np.split(part, steps) for part in parts), strict=True))
        return self._ahead.pop()

    def _update_shared(self, now: Points, density: Array, random: Any) -> tuple[Points, Array]:
        """The groups keep their residuals and noise, and so follow the shared parameters."""
        mixture = self.proposal.shared
        assert mixture
        # The first try stays close, since in many dimensions few leaps are accepted. Half the time
        # it is a stride along one parameter, which frees a walker that is far out in that one.
        strides = random.random(len(density)) < 0.5
        near = mixture.near(now.shared, KEPT, random)
        close = np.where(strides[:, None], mixture.stride(now.shared, random), near)
        shared = np.concatenate([close, mixture.sample((self.tries - 1) * len(density), random)])
        local = self._repeat(now.local) + self.proposal.shift(shared - self._repeat(now.shared))
        new = Points(shared, local, self._repeat(now.noise))
        shared, local = np.concatenate([now.shared, shared]), np.concatenate([now.local, local])
        density = np.concatenate([density, self.target.log_density(new)])
        log_proposal = mixture.logpdf(shared)
        here, there, *_ = log_proposal.reshape(self.tries + 1, -1, 1)
        symmetric = (there - here) * strides[:, None]  # a stride owes nothing to the mixture
        kept = self._metropolis((density.sum(1) - log_proposal)[:, None], random, symmetric)[:, 0]
        return Points(shared[kept], local[kept], now.noise), density[kept]

    def _repeat(self, array: Array) -> Array:
        return np.concatenate([array] * self.tries)

    def _metropolis(self, log_weights: Array, random: Any, first: Any = 0) -> Any:
        """The row each chain ends on, of rows stacked as: current, first try, second try, ...

        `first` is added to the log ratio of the first try.
        """
        current, *tries = log_weights.reshape(self.tries + 1, -1, log_weights.shape[1])
        last = np.zeros(current.shape, int)
        for number, proposed in enumerate(tries, 1):
            margin = random.standard_exponential(current.shape) + (first if number == 1 else 0)
            accept = proposed + margin > current
            current, last = np.where(accept, proposed, current), np.where(accept, number, last)
        return last * len(last) + np.arange(len(last))[:, None]


def log_prob(points: Points, density: Array) -> Array:
    return density.sum(1) - 0.5 * (points.noise**2).sum((1, 2))
