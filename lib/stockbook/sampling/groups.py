"""An emcee move for several groups: proposals for each group, then for what the groups share."""

from dataclasses import dataclass
from typing import Any, Self

import emcee
import numpy as np

from stockbook.arrays import Array
from stockbook.sampling.chains import log_prob, metropolis
from stockbook.sampling.mixture import Mixture, Mixtures
from stockbook.sampling.target import Points, Target

OWN_TRIES = 2  # most of a group's are accepted
KEPT = 0.7  # of a point's distance from its component's centre, in a short step
REPEATS = 1.5  # about how often a warm-up meets each independent point


@dataclass(frozen=True)
class Proposal:
    """Each group's parameters are `shared @ slopes`, plus a residual from its own mixture."""

    residuals: Mixtures
    slopes: Array  # (groups, shared, local)
    shared: Mixture

    @classmethod
    def fit(cls, shared: Array, local: Array, components: int, random: Any) -> Self:
        even, slopes = np.ones(len(local)), _slopes(shared - shared.mean(0), local - local.mean(0))
        residuals = local - (shared @ slopes).swapaxes(0, 1)
        groups = [Mixture.fit(x, even, components, random) for x in residuals.swapaxes(0, 1)]
        return cls(Mixtures(groups), slopes, Mixture.fit(shared, even, components, random))

    def shift(self, shared: Array) -> Array:
        return (shared @ self.slopes).swapaxes(0, 1)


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


class GroupMove(emcee.moves.Move):
    """Each step is `sweeps` rounds of Metropolis-Hastings updates, of one block after another.

    A block's tries are evaluated in one vectorised call. No walker looks at another: they are
    independent chains, and R-hat applies.
    """

    def __init__(
        self, target: Target, proposal: Proposal, random: Any, tries: int = 2, sweeps: int = 1
    ) -> None:
        """What the groups share gets `tries` proposals in each sweep."""
        self.target, self.proposal, self.random = target, proposal, random
        self.tries, self.sweeps = tries, sweeps

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Any]:
        points = self.target.unpack(state.coords)
        density = state.blobs.reshape(len(state.coords), -1)
        update = self._update_chained if self.target.chained else self._update_groups
        for _ in range(self.sweeps):
            points, density = self._update_shared(*update(points, density))
        moved = emcee.State(self.target.pack(points), log_prob(points, density), density)
        return moved, moved.log_prob != state.log_prob

    def _draw(self, now: Points) -> tuple[Points, Array]:
        """Tries for every group; and the proposal's log density, of `now` and then of those."""
        shared, shift = _repeat(now.shared, OWN_TRIES), self.proposal.shift(now.shared)
        residuals = self.proposal.residuals.sample(len(shared), self.random)
        log_proposal = self.proposal.residuals.logpdf(
            np.concatenate([now.local - shift, residuals])
        )
        local = residuals + _repeat(shift, OWN_TRIES)
        return Points(shared, local, self.target.noise(len(shared), self.random)), log_proposal

    def _update_groups(self, now: Points, density: Array) -> tuple[Points, Array]:
        new, log_proposal = self._draw(now)
        density = np.concatenate([density, self.target.log_density(new)])
        rows = metropolis(density - log_proposal, len(now.local), self.random)[-1]
        return _pick(now, new, density, rows)

    def _update_chained(self, now: Points, density: Array) -> tuple[Points, Array]:
        """Even groups, then odd ones: each answers for its own density and for that before it."""
        (drawn, log_proposal), walkers = self._draw(now), len(density)
        even = np.arange(self.target.groups) % 2 == 0
        for moving in (even, ~even):
            local = np.where(moving[:, None], drawn.local, _repeat(now.local, OWN_TRIES))
            noise = np.where(moving[:, None], drawn.noise, _repeat(now.noise, OWN_TRIES))
            new = Points(drawn.shared, local, noise)
            density = np.concatenate([density, self.target.log_density(new)])
            weights = density - log_proposal
            weights[:, 1:] += density[:, :-1]
            rows = metropolis(weights, walkers, self.random)[-1]
            after = np.column_stack([rows[:, 1:], np.arange(walkers)])
            now, density = _pick(now, new, density, np.where(moving, rows, after))
        return now, density

    def _update_shared(self, now: Points, density: Array) -> tuple[Points, Array]:
        """The groups keep their residuals and noise, and so follow the shared parameters."""
        mixture, random, walkers = self.proposal.shared, self.random, len(density)
        # The first try stays close, since in many dimensions few leaps are accepted. Half the time
        # it is a stride along one parameter, which frees a walker that is far out in that one.
        strides = random.random((walkers, 1)) < 0.5
        near = mixture.near(now.shared, KEPT, random)
        close = np.where(strides, mixture.stride(now.shared, random), near)
        leaps = mixture.sample((self.tries - 1) * walkers, random)
        shared = np.concatenate([now.shared, close, leaps])
        shift = self.proposal.shift(shared - _repeat(now.shared, self.tries + 1))
        local = _repeat(now.local, self.tries + 1) + shift
        new = Points(shared[walkers:], local[walkers:], _repeat(now.noise, self.tries))
        density = np.concatenate([density, self.target.log_density(new)])
        log_proposal = mixture.logpdf(shared)[:, None]
        here, there, *_ = log_proposal.reshape(-1, walkers, 1)
        symmetric = (there - here) * strides  # a stride owes nothing to the mixture
        weights = density.sum(1, keepdims=True) - log_proposal
        kept = metropolis(weights, walkers, random, symmetric)[-1, :, 0]
        return Points(shared[kept], local[kept], now.noise), density[kept]


def _repeat(array: Array, times: int) -> Array:
    return np.concatenate([array] * times)


def _pick(now: Points, new: Points, density: Array, rows: Any) -> tuple[Points, Array]:
    """For each walker and group, its row among those of `now` and then of `new`."""
    pick = rows, np.arange(rows.shape[1])
    local, noise = np.concatenate([now.local, new.local]), np.concatenate([now.noise, new.noise])
    return Points(now.shared, local[pick], noise[pick]), density[pick]
