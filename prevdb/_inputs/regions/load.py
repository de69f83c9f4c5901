"""The regions, their areas, and the years in which their registries began."""

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging.columns import open_input
from prevdb._inputs.staging.strict import read_whole
from prevdb._inputs.values.field import Field
from prevdb._inputs.values.labels import ALL, UNKNOWN, labelled
from prevdb._inputs.values.numbers import year


def load_regions(loading: Loading) -> None:
    source, registry = loading.settings.regions, loading.settings.registry
    if source is None:
        return
    regions = open_input(loading, "regions", source, ["region", "area", "first_year"])
    regions.require("region")
    fields = [
        Field(
            name,
            (name,),
            {name: "VARCHAR"},
            labelled(loading.spellings[name], regions.codes(name)),
            (ALL,),
        )
        for name in ("region", "area")
    ]
    fields.append(
        Field(
            "first_year",
            ("first_year",),
            {"first_year": "INTEGER"},
            year(is_required=False),
            (registry.first_year,),
        )
    )
    rows, staged = read_whole(loading, regions, fields)
    problems = {
        "the region is blank or called all; name it": pl.col("region")
        .str.to_lowercase()
        .is_in([ALL, UNKNOWN]),
        "the region is listed twice; keep one row": ~pl.col("region").is_first_distinct(),
        "the area is blank; name it": pl.col("area") == UNKNOWN,
        "all means the whole country; rename the area": (pl.col("area").str.to_lowercase() == ALL)
        & (pl.col("area") != ALL).any(),
    }
    for message, is_faulty in problems.items():
        if len(faulty := rows.filter(is_faulty)):
            raise InputError(f"{staged.place(faulty['row_id'][0])}: {message}.")
    if rows.filter(pl.col("first_year") <= registry.first_year).is_empty():
        raise InputError(
            f"No region in {regions.file} has a registry in {registry.first_year}. "
            "Correct its first_year column, or raise [registry] first_year."
        )
    loading.sql.store("regions", rows.select("region", "area", "first_year"))
