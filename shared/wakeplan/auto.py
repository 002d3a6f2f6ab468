"""The method `auto`: peel, then shrink and generate columns, each only while the gap is open."""

from .runtime import reclaim, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Steps
    from .part import Part

_DENSE = 40  # sensors to each member of a cover


def run(whole: "Part") -> "Steps[None]":
    ledger = whole.ledger
    yield from whole.rule.first_schedule(whole)
    if ledger.closed():
        return
    ledger.phase = "shrink"
    reclaim()
    parts = ledger.parts = yield from whole.rule.split(whole)
    for part in parts:
        if not part.slots:
            yield from part.rule.first_schedule(part)
        if len(part.capacity) > _DENSE * len(part.slots.covers[0]) and not part.reached():
            from . import pace

            ledger.phase = "pace"
            yield from pace.run(part)
    for part in sorted(parts, key=lambda part: part.lifetime()):
        if not part.reached():
            unload("peel", "shrink", "pace")
            from .columns import Generation

            ledger.phase = "columns"
            yield from Generation(part).run()
