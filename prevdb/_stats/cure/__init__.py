"""The mixture cure model of relative survival."""
