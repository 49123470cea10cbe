"""What is kept of a run beside its recording."""

from typing import Any

from pydantic import BaseModel


class Figures(BaseModel, frozen=True):
    """None where a run is too short to tell."""

    noise_uv_rms: float | None = None
    mains_uv_rms: float | None = None
    saturated_share: float
    error_uv_rms: float | None = None


class Summary(BaseModel, frozen=True):
    release: str
    """Of the eegtwin that rendered it."""
    seed: int
    values: dict[str, Any]
    figures: Figures
    channels: dict[str, Figures]
