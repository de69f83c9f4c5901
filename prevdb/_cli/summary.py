"""Words a refresh's headline figures."""

from collections.abc import Sequence

from prevdb._results import Headline


def print_summary(headlines: Sequence[Headline]) -> None:
    if headlines:
        print("People living with cancer, of all sites (more in the view estimated_prevalence):")
    for row in headlines:
        print(f"  {row.index_date}, {_diagnosed(row.duration_years)}: {_figure(row)}")


def _diagnosed(years: int | None) -> str:
    if years is None:
        return "ever diagnosed"
    return f"diagnosed within {years} year{'s' * (years != 1)}"


def _figure(row: Headline) -> str:
    if row.persons is None:
        return "no estimate; `prevdb status` shows the warnings that say why"
    basis = "the plain count" if row.basis == "counted" else row.basis
    if row.view == "prevalence":
        basis += " of the regions with a registry, from the view prevalence"
    if row.persons_lower is None or row.persons_upper is None:
        return f"{row.persons:,.0f}, {basis}"
    limits = f"limits {row.persons_lower:,.0f} to {row.persons_upper:,.0f}"
    return f"{row.persons:,.0f} ({limits}), {basis}"
