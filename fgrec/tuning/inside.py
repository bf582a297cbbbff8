"""The log-normalisers of many forests at once, in JAX, with the outside pass as their gradient."""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from fgrec.arrays import Array, Ints

_WIDTH = 256
_NEVER = 1e9
"""In place of an infinite cost, whose differences are not numbers."""


class Schedule(NamedTuple):
    """All forests as one, cut into steps of equal width. A step needs only nodes that earlier ones finish.

    Node 0 stands for a missing child. The heads of a step lie within one width of its first.
    """

    hyperedge: Array
    """(steps, width) positions among the hyperedges of all forests; padding is one past the last."""
    head: Array
    left: Array
    right: Array
    roots: Array
    """(forests,)"""
    unbuilt: Array
    """(nodes,) inside costs before the first step."""

    @classmethod
    def of(cls, links: Sequence[Ints], levels: Sequence[Ints]) -> "Schedule":
        ends = np.cumsum([len(nodes) for nodes in levels])
        starts, level = [0, *ends[:-1]], np.concatenate(levels)
        number = np.append(np.argsort(np.argsort(level, kind="stable")) + 1, 0)
        joined = np.concatenate(
            [np.where(own < 0, -1, own + at) for own, at in zip(links, starts, strict=True)]
        )
        order = np.argsort(number[joined[:, 0]], kind="stable")
        by_level = np.split(order, np.cumsum(np.bincount(level[joined[:, 0]]))[:-1])
        padded = [np.pad(run, (0, -len(run) % _WIDTH), constant_values=len(order)) for run in by_level]
        hyperedge = np.concatenate(padded).reshape(-1, _WIDTH)
        head, left, right = np.pad(number[joined], [(0, 1), (0, 0)]).T[:, hyperedge]
        unbuilt = np.append(0, np.full(len(level) + _WIDTH, _NEVER))
        return cls(hyperedge, np.maximum(head, head[:, :1]), left, right, number[ends - 1], unbuilt)


@jax.custom_vjp
def log_normalisers(costs: Array, schedule: Schedule) -> Array:
    """(forests,) log of the sum of exp(-cost) over the derivations, from the (hyperedges,) costs."""
    return _inside(costs, schedule)[0]


def _inside(costs: Array, schedule: Schedule) -> tuple[Array, tuple[Array, Array, Schedule]]:
    def step(inside: Array, columns: tuple[Array, ...]) -> tuple[Array, Array]:
        own, head, left, right = columns
        through, place = own + inside[left] + inside[right], head - head[0]
        before = jax.lax.dynamic_slice(inside, head[:1], (_WIDTH,))
        least = before.at[place].min(through)
        total = jnp.exp(least - before).at[place].add(jnp.exp(least[place] - through))
        return jax.lax.dynamic_update_slice(inside, least - jnp.log(total), head[:1]), through

    own = jnp.append(costs, 2 * _NEVER)[schedule.hyperedge]
    inside, through = jax.lax.scan(
        step, schedule.unbuilt, (own, schedule.head, schedule.left, schedule.right)
    )
    return -inside[schedule.roots], (costs, jnp.exp(inside[schedule.head] - through), schedule)


def _outside(kept: tuple[Array, Array, Schedule], slopes: Array) -> tuple[Array, None]:
    """Automatic differentiation would touch every node at every step. This touches each hyperedge once."""
    costs, shares, schedule = kept

    def step(reached: Array, columns: tuple[Array, ...]) -> tuple[Array, Array]:
        share, head, left, right = columns
        marginal = reached[head] * share
        return reached.at[jnp.append(left, right)].add(jnp.tile(marginal, 2)), marginal

    reached = jnp.zeros_like(schedule.unbuilt).at[schedule.roots].set(slopes)
    columns = shares, schedule.head, schedule.left, schedule.right
    marginals = jax.lax.scan(step, reached, columns, reverse=True)[1]
    return jnp.zeros_like(costs).at[schedule.hyperedge].set(-marginals, mode="drop"), None


log_normalisers.defvjp(_inside, _outside)
