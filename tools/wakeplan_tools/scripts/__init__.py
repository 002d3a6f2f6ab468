"""Scripts that the tools run on MicroPython."""
