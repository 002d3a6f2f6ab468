"""What the sink writes down now and then, for after a reboot: the time, its counts, and the batteries."""

import struct

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..records import Stream
    from .gate import Gate
    from .roll import Roll
    from .timebase import Timebase

FORMAT = 1
_HEAD = "<IqQQ5I"  # epoch, time, frames received and sent, drops by reason


def write(stream: "Stream", clock: "Timebase", gate: "Gate", roll: "Roll") -> None:
    stream.write(bytes([FORMAT]))
    stream.write(struct.pack(_HEAD, clock.epoch, clock.saved, gate.received, gate.sent, *gate.codec.drops))
    stream.write(roll.spent)


def read(stream: "Stream", clock: "Timebase", gate: "Gate", roll: "Roll") -> None:
    if stream.fields("<B")[0] == FORMAT:
        head = stream.fields(_HEAD)
        clock.epoch, clock.saved, gate.received, gate.sent = head[:4]
        gate.codec.drops = list(head[4:])
        stream.fill(roll.spent)
