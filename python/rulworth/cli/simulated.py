"""The flags that describe a simulated campaign."""

import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

import rulworth as rw
from rulworth._errors import refusal
from rulworth._plain import given
from rulworth.cli.flags import Flags

if TYPE_CHECKING:
    from rulworth.degradation.campaign import Campaign
    from rulworth.domain.process import Process


def model_from(path: Path | None, limit: float | None) -> "Process | None":
    """The model that `--model` and `--limit` describe, if any."""
    if path is None and limit is not None:
        raise refusal("limit_without_model")
    model = rw.read_model(path) if path else None
    return model if model is None or limit is None else model.with_limit(limit)


class RandomFlags(Flags, title="Simulation", sort_key=50):
    seed: int = 0
    """One seed gives one result, on any number of threads."""
    threads: int | None = None
    """Threads to use. Default: all cores."""


class CampaignFlags(RandomFlags, title="Simulation", sort_key=50):
    model: Path | None = None
    """A model file from `fit degradation`. Default: the bogie's two-stage crack."""
    limit: float | None = None
    """Where a unit fails. Default: the model file's."""
    predictor: list[Literal["pf", "grid", "mbi", "perfect"]] | None = None
    """Particle filter, exact filter, mean curve or true RUL; repeatable. Default: pf and mbi."""
    units: int | None = None
    """Units to simulate. Default: 30,000."""
    particles: int | None = None
    """Particles in the filter. Default: 1,000."""
    noise: float | None = None
    """Standard deviation of a reading (for a crack, of its log). Default: 0.1, or the model's."""
    quantile: float | None = None
    """The RUL quantile that the filter reports. Default: 0.4."""
    propagation: Literal["table", "step"] | None = None
    """Move particles an interval in one draw, or cycle by cycle. Default: table."""
    scheduler: str | None = None
    """The address of a Dask scheduler to run on."""

    def of_campaign(self) -> list[str]:
        """The flags that were set, and that only a campaign has a use for."""
        return [name for name in self.given() if name not in ("seed", "threads")]

    def of_one(self) -> Self:
        """For a command that takes one model: by default, the particle filter."""
        return dataclasses.replace(self, predictor=self.predictor or ["pf"])

    @contextlib.contextmanager
    def campaigns(self) -> Iterator[list["Campaign"]]:
        """One campaign for each predictor; the cluster stays connected inside the block."""
        from rulworth.degradation.cluster import dask_executor

        settings = given(
            crack=model_from(self.model, self.limit),
            units=self.units,
            particles=self.particles,
            noise=self.noise,
            quantile=self.quantile,
            propagation=self.propagation,
            seed=self.seed,
            threads=self.threads,
        )
        with dask_executor(self.scheduler) as executor:
            yield [
                rw.Campaign(predictor=name, executor=executor, **settings)
                for name in dict.fromkeys(self.predictor or ("pf", "mbi"))
            ]
