"""Simulation studies: replicates, a table of their estimates, and checks of claims."""
