"""A gene: named sequences as they were read, and which pairs of them are asked for."""

from dataclasses import dataclass
from typing import NamedTuple

from dnds_tool.core.pair_plan import PairPlan
from dnds_tool.core.status import Status


class Fault(NamedTuple):
    """Why a sequence cannot be compared. The message goes into its pairs' ``notes``."""

    status: Status
    message: str


@dataclass(slots=True)
class Gene:
    """An alignment, or sequences that are still to be aligned.

    ``sequences`` hold ASCII letters as typed, in either case, without spaces or position numbers.
    ``pairs`` is None until pairs are chosen, which then means all of them. ``faults`` is keyed by
    sequence number. ``kappa`` holds ``--kappa common`` by method, once that has been pooled.
    """

    name: str
    names: list[str]
    sequences: list[bytes]
    pairs: PairPlan | None = None
    faults: dict[int, Fault] | None = None
    kappa: dict[str, float] | None = None

    @property
    def plan(self) -> PairPlan:
        return self.pairs or PairPlan.every_pair(len(self.names))
