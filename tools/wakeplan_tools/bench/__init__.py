"""The benchmark: our methods and the baselines in one run, so that ratios compare like with like."""
