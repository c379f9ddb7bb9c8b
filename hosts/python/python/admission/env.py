"""Naor's admission control for an M/M/1 queue."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Protocol

import gymnasium
from gymnasium.error import ResetNeeded
from gymnasium.spaces import Discrete

from admission._model import Queue

REJECT, ADMIT = 0, 1


@dataclass(frozen=True)
class Parameters:
    arrival_rate: float = 2.0
    service_rate: float = 1.0
    reward: float = 7.5  # for each customer admitted
    holding_cost: float = 1.0  # for each customer in the system, per unit of time
    capacity: int = 10  # bounds the observation: a full system admits nobody

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise ValueError(f"{name} must be a positive, finite number, not {value!r}")
        if not isinstance(self.capacity, Integral):
            raise TypeError(f"capacity must be an integer, not {self.capacity!r}")


class Model(Protocol):
    """What the environment needs of a simulation, whether in Rust or in SimPy."""

    def next_arrival(self) -> tuple[int, float]: ...
    def decide(self, admit: bool) -> None: ...
    @property
    def now(self) -> float: ...


class AdmissionEnv(gymnasium.Env[int, int]):
    """Each step decides on one arrival, and runs to the next. The keywords are `Parameters`."""

    def __init__(self, **parameters: Any) -> None:
        self.parameters = Parameters(**parameters)
        # Discrete is annotated with NumPy's integers, but it contains Python's too.
        self.observation_space = Discrete(self.parameters.capacity + 1)  # type: ignore[assignment]
        self.action_space = Discrete(2)  # type: ignore[assignment]
        self._model: Model | None = None
        self._present = 0

    def make_model(self, seed: int) -> Model:
        return Queue(self.parameters.arrival_rate, self.parameters.service_rate, seed)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[int, dict[str, Any]]:
        super().reset(seed=seed)
        # Gymnasium expects one seed to fix the later, unseeded episodes too.
        self._model = self.make_model(int(self.np_random.integers(2**63)))
        self._present, _ = self._model.next_arrival()
        return self._present, {"time": self._model.now}

    def step(self, action: int) -> tuple[int, float, bool, bool, dict[str, Any]]:
        if self._model is None:
            raise ResetNeeded("call reset() before step()")
        if action not in (REJECT, ADMIT):
            raise ValueError(f"action must be 0 (reject) or 1 (admit), not {action!r}")
        admitted = bool(action == ADMIT and self._present < self.parameters.capacity)
        self._model.decide(admitted)
        self._present, time_held = self._model.next_arrival()
        reward = self.parameters.reward * admitted - self.parameters.holding_cost * time_held
        return self._present, reward, False, False, {"time": self._model.now}
