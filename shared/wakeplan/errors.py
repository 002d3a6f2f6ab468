"""The one exception that bad input raises."""


class InputError(ValueError):
    """A network, schedule or argument is unusable. The message names the item and the cure."""


def listing(names: "list[str]", most: int = 8) -> str:
    """Quote the first few names for a message."""
    shown = ", ".join([repr(name) for name in names[:most]])
    return shown if len(names) <= most else "%s and %d more" % (shown, len(names) - most)
