"""Talking to a board on a serial port: installing the firmware, and asking a running node."""
