"""The method `auto`: peel, then shrink and generate columns, each only while the gap is open."""

from .runtime import reclaim, unload, unload_master

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .hints import Steps
    from .part import Part

_DENSE = 40  # sensors to each member of a cover


def run(whole: "Part") -> "Steps[None]":
    yield from whole.rule.first_schedule(whole)
    if whole.ledger.closed():
        return
    try:
        yield from _close_gap(whole)
        return
    except MemoryError:
        pass
    # There is no room for a master, but pacing needs no matrix.
    unload_master()
    whole.ledger.settle()
    whole.ledger.parts = [whole]
    yield from _pace(whole, True)
    raise MemoryError


def _close_gap(whole: "Part") -> "Steps[None]":
    whole.ledger.phase = "shrink"
    reclaim()
    parts = whole.ledger.parts = yield from whole.rule.split(whole)
    for part in parts:
        if not part.slots:
            yield from part.rule.first_schedule(part)
        if len(part.capacity) > _DENSE * len(part.slots.covers[0]):
            yield from _pace(part, False)
    for part in sorted(parts, key=lambda part: part.lifetime()):
        while not (part.reached() or (yield from _generate(part))):
            pass


def _pace(part: "Part", finely: bool) -> "Steps[None]":
    from . import pace

    part.ledger.phase = "pace"
    return pace.run(part, finely)


def _generate(part: "Part") -> "Steps[bool]":
    """Returns False if the heap ran out after some progress: a fresh master, less fragmented, may get further."""
    unload("peel", "shrink", "pace")
    from .columns import Generation

    part.ledger.phase = "columns"
    before = part.timetable().total()
    try:
        yield from Generation(part).run()
    except MemoryError:
        if part.lifetime() <= before + before // 2000:
            raise
        return False
    return True
