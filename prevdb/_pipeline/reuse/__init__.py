"""Takes from the live database what a change has not touched."""
