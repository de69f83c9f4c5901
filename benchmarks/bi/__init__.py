"""The parts of benchmarks/dashboard.py."""
