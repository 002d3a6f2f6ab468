"""The method `auto`: peel, then shrink and generate columns, each only while the gap is open."""

from .runtime import reclaim, unload
from .schedule import Slots

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Steps
    from .part import Part


def run(whole: "Part") -> "Steps[None]":
    ledger = whole.ledger
    if not ledger.closed():
        yield from _peel(whole, False)
    if not ledger.closed() and ledger.lifetime() > ledger.bound - ledger.bound // 20:
        yield from _peel(whole, True)  # a near miss is worth a second try, which needs no matrix either
    if ledger.closed():
        return
    ledger.phase = "shrink"
    reclaim()
    parts = ledger.parts = yield from whole.rule.split(whole)
    for part in parts:
        if not part.slots:
            yield from _peel(part, False)
    ledger.phase = "columns"
    for part in sorted(parts, key=lambda part: part.lifetime()):
        if not part.reached():
            unload("peel", "shrink")
            from .columns import Generation

            yield from Generation(part).run()


def _peel(part: "Part", afresh: bool) -> "Steps[None]":
    reclaim()
    slots = Slots(len(part.capacity))
    if not part.slots:
        part.slots = slots  # so that an interruption finds what has been peeled so far
    yield from part.rule.peeler(part.capacity, afresh).run(slots, part.ledger.bound)
    part.offer(slots)
    if not part.members:
        part.ledger.settle()
        part.ledger.note()
