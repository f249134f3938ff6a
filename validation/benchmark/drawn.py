"""Silicon n+ n n+ diodes from a seed, to which nothing is tuned."""
from dataclasses import dataclass

from benchmark.runs import Words
from survey.chance import Chance, short

PARTS = 6  # a junction lies at a multiple of the length over this


@dataclass(frozen=True)
class Diode:
    """In um and cm^-3."""
    length: float
    contact: float
    channel: float
    parts: tuple[int, int]  # before each junction

    @property
    def junctions(self) -> list[float]:
        return [self.length * count / PARTS for count in self.parts]

    @property
    def title(self) -> str:
        start, end = self.junctions
        return f"{1e3 * (end - start):.0f} nm of {self.channel:.0e} in {self.contact:.0e}"

    @property
    def words(self) -> Words:
        start, end = self.junctions
        return {"device.length": self.length, "device.doping":
                f"x < {start:.12g} || x > {end:.12g} ? {self.contact} : {self.channel}"}

    @property
    def transit(self) -> float:
        """In ps, at the saturation velocity."""
        return short(10 * (self.junctions[1] - self.junctions[0]))

    @property
    def swing(self) -> Words:
        return {"device.voltage": f"sin(pi*t/{self.transit})^2"}


STANDARD = Diode(0.6, 5e17, 2e15, (1, 5))  # that of silicon-diode.ini


def draw_diodes(seed: int, count: int) -> list[Diode]:
    chance = Chance(seed)
    return [Diode(chance.scale(0.3, 2), chance.scale(1e17, 2e18), chance.scale(5e14, 2e16),
                  (chance.pick((1, 2)), chance.pick((4, 5)))) for _ in range(count)]
