"""Counts what the battery has given, in ms awake. The radio costs as much as sensing, and comes on top of it."""

_SAVES = 512  # over a battery's life
_SHORTEST = 1000  # ms between two of them


class Meter:
    """`sleep` is the sleep rate over the rate awake, in units of 2**-28."""

    def __init__(self, life: int, sleep: int) -> None:
        self.life = life
        self.paid = 0  # what flash says: always ahead of the truth, so that a reboot forgets nothing
        self._sleep = sleep
        self._stride = max(life // _SAVES, _SHORTEST)
        self._on = self._asleep = 0

    def resume(self, paid: int) -> None:
        self.paid = self._on = paid

    def advance(self, span: int, sensing: bool, radio: bool) -> None:
        self._on += span * (sensing + radio)
        if not sensing:
            self._asleep += span

    def spent(self) -> int:
        return self._on + (self._asleep * self._sleep >> 28)

    def credit(self) -> int:
        """What may be spent before the next `pay`. Past the battery's nominal end nothing more is written."""
        return self.paid - self.spent() if self.paid < self.life else self.life

    def pay(self) -> None:
        self.paid = self.spent() + self._stride
