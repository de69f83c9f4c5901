"""The cases that the completeness models are fitted on."""

import polars as pl

from prevdb._storage.workspace import Workspace


def first_tumours(workspace: Workspace, site_id: int, sex: str) -> pl.DataFrame:
    """Return a row per person, in a fixed order, so that resampling weights line up between fits."""
    return workspace.frame("FROM first_tumours(?, ?) ORDER BY case_id", [site_id, sex])
