"""Leaves out a region that is the sum of others, where its code or its cases show it to be a total."""

import polars as pl

from prevdb._inputs.figures.figures import TOTAL, Figures
from prevdb._inputs.values.labels import UNKNOWN

# A country may hold a few people of no region.
_TOLERANCE_BY_CODE, _TOLERANCE = 0.01, 0.001
# With fewer distinct figures than this, one region may equal the sum of the others by chance.
_FEWEST_AS_PROOF = 4
# A real region with half of the people has about half of the cases.
_REAL_SHARES = (1 / 3, 0.9)


def drop_total_regions(figures: Figures) -> None:
    """Name them in the temporary table total_regions, since cases may carry their codes."""
    loading = figures.staged.loading
    # A region of [regions] is real, and has few cases if its registry began late.
    listed = set(loading.sql.frame("SELECT region FROM regions")["region"])
    found = _totals_by_code(figures)
    figures.exclude(pl.col("region").is_in(found), TOTAL)
    for region in _halves(figures):
        share = loading.sql.value("SELECT avg((region = ?)::INTEGER) FROM cases", [region])
        if share and region not in listed and not _REAL_SHARES[0] < share < _REAL_SHARES[1]:
            found.append(region)
            figures.exclude(pl.col("region") == region, TOTAL)
    loading.sql.share("total_regions", pl.DataFrame({"region": found}, {"region": pl.String}))
    for region in found:
        loading.warn(
            "population_total_region",
            f"In {figures.staged.input.file}, the region {region!r} is the sum of other regions, so "
            "it is left out as their total. Any cases with that code count in the totals, and have "
            f'no proportions of their own. To confirm it, write region = {{ all = ["{region}"] }} '
            f'under [population.codes], and region = {{ unknown = ["{region}"] }} under '
            "[cases.codes].",
        )


def _cell(figures: Figures) -> list[str]:
    return [key for key in (*figures.series, "age") if key != "region"]


def _totals_by_code(figures: Figures) -> list[str]:
    """50 may hold 51 and 52, and DE may hold DE1 and DE2. The figures must bear that out."""
    regions = sorted(figures.rows["region"].unique())
    stems = {region: region.rstrip("0") or region for region in regions}
    below = {
        region: [other for other in regions if other != region and other.startswith(stem)]
        for region, stem in stems.items()
    }
    value, found = pl.col("value"), []
    for region, others in below.items():
        # 5 and 50 are each below the other.
        parts = [each for each in others if set(below[each]) <= {region}]
        if region.strip("0") == "":
            parts = [each for each in regions if each != region and not below[each]]
        if len(parts) < 2:
            continue
        is_total = pl.col("region") == region
        cells = (
            figures.rows.filter(pl.col("region").is_in([region, *parts]))
            .group_by(_cell(figures))
            .agg(total=value.filter(is_total).sum(), parts=value.filter(~is_total).sum())
            .filter(pl.col("total") > 0, pl.col("parts") > 0)
        )
        agrees = (cells["total"] - cells["parts"]).abs() <= _TOLERANCE_BY_CODE * cells["total"]
        if agrees.sum() > len(cells) / 2:
            found.append(region)
    return found


def _halves(figures: Figures) -> list[str]:
    """Return the regions that equal the sum of all the others, wherever there are others."""
    value, cell = pl.col("value"), _cell(figures)
    n_regions = pl.len().over(cell)
    is_half = (2 * value - value.sum().over(cell)).abs() <= _TOLERANCE * value
    halves = (
        figures.rows.with_columns(is_half=is_half)
        .filter(n_regions > 2, pl.col("region") != UNKNOWN)
        .group_by("region", maintain_order=True)
        .agg(pl.col("is_half").all(), n=value.n_unique())
    )
    return halves.filter("is_half", pl.col("n") >= _FEWEST_AS_PROOF)["region"].to_list()
