"""SEER's fixed-width county populations. They run to millions of lines, so SQL cuts them up."""

from itertools import islice, pairwise
from pathlib import Path
from uuid import uuid4

import pyarrow as pa
import pyarrow.parquet as pq

from prevdb._database.quoting import file_literal, literal
from prevdb._errors import InputError
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import open_text
from prevdb._settings.model import Population, Source

_HEADERS = ("year", "state", "county", "registry", "race", "origin", "sex", "age", "population")
_LINES_PER_BATCH = 200_000
_TOPS_OF_GROUPS = {18: 85, 19: 90}
_TOPS_OF_SINGLE_AGES = (85, 90)


def read_seer_population(reading: Reading, path: Path, label: str, source: Source) -> Table:
    copy = reading.scratch / f"{uuid4().hex}.parquet"
    schema = pa.schema([("text", pa.string())])
    with open_text(path, label, source.encoding) as text, pq.ParquetWriter(copy, schema) as writer:
        lines = iter(text)
        while batch := list(islice(lines, _LINES_PER_BATCH)):
            writer.write_table(pa.table([batch], schema=schema))
    fields = f"seer_population_fields({file_literal(copy)})"
    top, states = reading.sql.rows(
        f"SELECT max(age_code), count(DISTINCT state) FROM {fields} WHERE fault IS NULL"
    )[0]
    is_chosen = isinstance(source, Population) and (
        "region" in source.columns
        or {"state", "county", "registry"} & {header.casefold() for header in source.keep}
    )
    if states > 1 and not is_chosen:
        reading.warn(
            "population_regions_summed",
            f"The {states} states of {label} are summed. If the registry covers only some, name "
            'them under [population], such as keep = { state = ["CT"] }.',
        )
    ages = f"[{', '.join(map(literal, _age_labels(top, label)))}][age_code + 1]"
    columns = [f"{ages if own == 'age' else own} AS c{i}" for i, own in enumerate(_HEADERS)]
    relation = f"(SELECT line, fault, {', '.join(columns)} FROM {fields})"
    return Table(label, _HEADERS, relation, decimal=".", has_line=True, has_fault=True)


def _age_labels(top: int | None, label: str) -> list[str]:
    """The age field is an age in some files and a group's number in others. The highest tells."""
    if top in _TOPS_OF_GROUPS:
        starts = [0, 1, *range(5, _TOPS_OF_GROUPS[top] + 1, 5)]
    elif top in _TOPS_OF_SINGLE_AGES:
        starts = list(range(top + 1))
    else:
        raise InputError(
            f"{label} is not one of SEER's whole population files, whose ages end at code 18, 19, "
            "85 or 90. Use a file with all ages."
        )
    return [*(f"{a}-{b - 1}" for a, b in pairwise(starts)), f"{starts[-1]}+"]
