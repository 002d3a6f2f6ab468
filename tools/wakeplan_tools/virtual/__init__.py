"""A virtual board: the unix port of MicroPython with a flash image, behind a loopback socket."""
