"""The parts of the one estimate, each with its errors."""
