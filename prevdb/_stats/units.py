"""How the survival models measure time."""

DAYS_PER_YEAR = 365.25
ZERO_TIME_DAYS = 0.5
