"""The real sink and sensor code against a virtual clock, radio and batteries."""
