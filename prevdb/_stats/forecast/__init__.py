"""Future incidence, with errors that allow for trends changing."""
