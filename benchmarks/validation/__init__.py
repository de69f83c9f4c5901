"""Simulation studies of the published intervals. Each reads the public views of real refreshes."""
