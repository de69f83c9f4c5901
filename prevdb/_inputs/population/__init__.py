"""The population."""
