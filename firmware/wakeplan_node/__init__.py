"""Programs for the sink and the sensors. They run on MicroPython."""
