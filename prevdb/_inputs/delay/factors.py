"""Reads published delay factors."""

from prevdb._inputs.delay.files import DelayFile, read_delay_file, refuse_repeats
from prevdb._inputs.loading import Loading
from prevdb._inputs.staging import side_files as files
from prevdb._inputs.values.numbers import year

# Outside these, the column holds something else, such as a percentage or the excess over 1.
_LEAST, _MOST = 0.5, 20


def read_factors(loading: Loading) -> DelayFile:
    values = {"year": year(), "factor": files.numbers(_LEAST, _MOST)}
    file = read_delay_file(loading, "factors", values)
    refuse_repeats(file, ["year"])
    files.account_for(file.staged, file.rows, {})
    name, factors = file.staged.input.file, file.rows["factor"]
    loading.warn(
        "delay_factors_constant",
        f"The factors in {name} have no covariance, so they count as constants, and per_100k_se "
        "equals per_100k_se_approximate.",
    )
    if (factors <= 1).all() and (factors < 1).any():
        loading.warn(
            "delay_factors_below_1",
            f"No factor in {name} is above 1. If it holds the share of cases reported so far, "
            "give 1 divided by that share.",
        )
    return file
