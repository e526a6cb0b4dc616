"""The paper's experiments on random matrices: single races, and sweeps of many trials."""
