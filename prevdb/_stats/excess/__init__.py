"""A smooth excess hazard with no cure assumed, fitted to deaths and person-time in cells."""
