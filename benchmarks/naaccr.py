"""Measures peak memory on a synthetic NAACCR XML file, and on one ten times as large."""

import gzip
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import Task, compare, machine, options, print_ratios

from prevdb._inputs.readers.naaccr import read_naaccr
from prevdb._pipeline.steps import CHECKS
from prevdb._pipeline.trial import trial_build, trial_loading
from prevdb._settings.validation import load_settings

SETTINGS = """\
registry = { first_year = 2001, last_year = 2020 }
cases.path = "cases.xml.gz"
"""
UNUSED_ITEMS = {f"unused{number}": number for number in range(30)}


def items(**values: object) -> str:
    return "".join(f'<Item naaccrId="{name}">{value}</Item>\n' for name, value in values.items())


def write_project(folder: Path, n_cases: int) -> None:
    folder.mkdir()
    (folder / "prevdb.toml").write_text(SETTINGS, encoding="utf-8")
    unused = items(**UNUSED_ITEMS)
    with gzip.open(folder / "cases.xml.gz", "wt", compresslevel=1, encoding="utf-8") as file:
        file.write('<NaaccrData xmlns="http://naaccr.org/naaccrxml">\n')
        for n in range(n_cases):
            patient = items(
                patientIdNumber=f"{n:08}",
                sex=1 + n % 2,
                dateOfBirth=f"{1930 + n % 59}0301",
                dateOfLastContact="20201231",
                vitalStatus=n % 3 % 2,
            )
            tumour = items(
                dateOfDiagnosis=f"{2001 + n % 20}06{1 + n % 27:02}",
                primarySite=f"C{15 + n % 11}9",
                histologicTypeIcdO3=8000 + n % 499,
            )
            file.write(f"<Patient>\n{patient}<Tumor>\n{tumour}{unused}</Tumor>\n</Patient>\n")
        file.write("</NaaccrData>\n")


def parse(folder: Path) -> None:
    settings = load_settings(folder)
    with trial_loading(folder, settings) as (loading, _):
        read_naaccr(loading, folder / "cases.xml.gz", "cases.xml.gz", settings.cases)


def load(folder: Path) -> None:
    """This includes DuckDB's tables of cases, which grow with a file of any format."""
    with trial_build(folder.resolve(), load_settings(folder)) as build:
        build.run(CHECKS)


def main() -> None:
    arguments = options(__doc__, cases=25_000).parse_args()
    sizes = (arguments.cases, 10 * arguments.cases)
    with TemporaryDirectory() as scratch:
        for size in sizes:
            write_project(Path(scratch, str(size)), size)
        for step in (parse, load):
            tasks: dict[str, Task] = {
                f"{step.__name__} {size:,}": partial(step, Path(scratch, str(size)))
                for size in sizes
            }
            results = compare(tasks, arguments.repeats)
            print_ratios(list(results)[-1], results)
            small, large = results.values()
            print(
                f"Ten times the file takes {large.peak_bytes / small.peak_bytes:.2f} times the memory"
            )
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
