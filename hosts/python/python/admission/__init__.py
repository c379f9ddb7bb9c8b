"""Importing this package registers `Admission-v0` with Gymnasium."""

import gymnasium

from admission.env import ADMIT, REJECT, AdmissionEnv, Parameters

__all__ = ["ADMIT", "REJECT", "AdmissionEnv", "Parameters"]

gymnasium.register("Admission-v0", "admission:AdmissionEnv", max_episode_steps=10_000)
