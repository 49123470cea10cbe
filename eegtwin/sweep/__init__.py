"""`eegtwin sweep`: a scenario rendered over seeds and a grid of settings, on Dask."""
