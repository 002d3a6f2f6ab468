"""The `wakeplan` command and what it drives."""
