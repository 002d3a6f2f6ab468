"""The revised simplex behind the master, LP-Sub and `wakeplan.simplex.linprog`."""
