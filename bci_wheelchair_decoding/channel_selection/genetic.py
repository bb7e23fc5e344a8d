"""The genetic algorithm of Moussaoui and Latreche. A genome has a bit for each electrode."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bci_wheelchair_interfaces.arrays import Booleans
from bci_wheelchair_interfaces.settings import Settings, setting


@dataclass(frozen=True, kw_only=True)
class SearchSettings(Settings):
    """The first five defaults are the published ones."""

    population: int = setting(20, low=4, high=200, doc="genomes in each generation")
    generations: int = setting(15, low=1, high=200, doc="rounds of breeding")
    tournament: int = setting(3, low=1, high=20, doc="genomes that compete to be each parent")
    crossover: float = setting(0.9, low=0.0, high=1.0, doc="chance that two parents swap tails")
    mutation: float = setting(0.05, low=0.0, high=1.0, doc="chance that each bit flips")
    electrode_cost: float = setting(
        0.005, low=0.0, high=0.5, doc="accuracy that an electrode must add to be worth wearing"
    )
    max_channels: int = setting(64, low=1, high=64, doc="the most electrodes to choose")
    seed: int = setting(0, low=0, doc="seed of the search")


def search(
    accuracy: Callable[[Booleans], float],
    channels: int,
    settings: SearchSettings,
    progress: Callable[[float], None] = lambda _fraction: None,
) -> Booleans:
    """Return the fittest genome of any generation. `accuracy` is asked once for each."""
    random = np.random.default_rng(settings.seed)
    known: dict[bytes, float] = {}

    def fitness(genome: Booleans) -> float:
        if (key := genome.tobytes()) not in known:
            known[key] = accuracy(genome) - settings.electrode_cost * genome.sum()
        return known[key]

    genomes = random.random((settings.population, channels)) < 0.5
    for generation in range(settings.generations + 1):
        for genome in genomes:
            _repair(genome, settings.max_channels, random)
        scores = np.array([fitness(genome) for genome in genomes])
        progress((generation + 1) / (settings.generations + 1))
        best = genomes[scores.argmax()]
        entrants = random.integers(len(genomes), size=(len(genomes), settings.tournament))
        parents = entrants[np.arange(len(genomes)), scores[entrants].argmax(axis=1)]
        genomes = _offspring(genomes[parents], settings, random)
        genomes[0] = best
    return best


def _offspring(
    parents: Booleans, settings: SearchSettings, random: np.random.Generator
) -> Booleans:
    children, channels = parents.copy(), parents.shape[1]
    for first in range(0, len(parents) - 1, 2):
        if channels > 1 and random.random() < settings.crossover:
            cut = random.integers(1, channels)
            children[[first, first + 1], cut:] = parents[[first + 1, first], cut:]
    return children ^ (random.random(children.shape) < settings.mutation)


def _repair(genome: Booleans, most: int, random: np.random.Generator) -> None:
    """Leave at least one electrode on, and no more than `most`."""
    if not genome.any():
        genome[random.integers(len(genome))] = True
    genome[random.permutation(np.flatnonzero(genome))[most:]] = False
