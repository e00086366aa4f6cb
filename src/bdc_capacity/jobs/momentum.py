"""Nesterov's acceleration, for every iteration of the Blahut-Arimoto kind."""

import math
from dataclasses import dataclass

from bdc_capacity.numerics.arrays import Floats

# Momentum stays stable for steps up to 4/3 of the plain one.
STEP = 1.3


@dataclass
class Momentum:
    """`point` is where to evaluate next, and `previous` where the last plain step landed."""

    point: Floats
    previous: Floats
    streak: int = 0
    score: float = -math.inf

    def advance(
        self, direction: Floats, score: float, step: float = STEP, slack: float = 1e-12
    ) -> None:
        """Step from `point`, which scored `score`. A falling score drops the momentum."""
        if score < self.score - slack:
            self.streak = 0
        landed = self.point + step * direction
        self.point = landed + self.streak / (self.streak + 2) * (landed - self.previous)
        self.previous, self.streak, self.score = landed, self.streak + 1, score
