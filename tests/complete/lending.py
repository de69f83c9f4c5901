"""Borrowed models in which nobody dies, so that R = 1 − ((x − L)/x)^(age_power + 1)."""

from contextlib import contextmanager
from dataclasses import replace
from textwrap import dedent

from prevdb._database.session import Session
from prevdb._declarations.work import Work
from prevdb._inputs.borrowed.load import borrowed_models, load_borrowed
from prevdb._inputs.counts.load import load_counts
from prevdb._inputs.loading import loading_for
from prevdb._pipeline.trial import trial_build
from prevdb._settings.model import Settings
from prevdb._settings.validation import load_settings
from tests.support import merged, write_project

REGISTRY = {"registry": {"first_year": 2001, "last_year": 2020}}
PARAMETERS = """\
site,sex,name,estimate
ovary,female,age_power,1
ovary,female,logit_fatal,-40
ovary,female,log_rate,0
ovary,female,log_shape,0
"""
COVARIANCES = """\
site,sex,row_name,column_name,covariance
ovary,female,age_power,age_power,0.25
ovary,female,logit_fatal,logit_fatal,0
ovary,female,log_rate,log_rate,0
ovary,female,log_shape,log_shape,0
"""
COUNTS = """\
site,sex,age,persons,population
ovary,female,40-44,30,1000
ovary,female,60-64,60,3000
"""


def write_lent(folder, changes=None, **files):
    """Write a project that starts from counts. A file that is None is left out."""
    files = {"parameters": PARAMETERS, "covariances": COVARIANCES, "prevalence": COUNTS} | files
    names = {key: f"{key}.csv" for key, text in files.items() if text is not None}
    settings = merged(REGISTRY | {"complete_prevalence": names}, changes or {})
    project = write_project(folder, settings)
    for key, name in names.items():
        (folder / name).write_text(dedent(files[key]).lstrip("\n"), encoding="utf-8")
    return project


@contextmanager
def reading(folder):
    """Give a function that reads a project's files. To save time, one database serves every call."""
    with trial_build(folder, Settings.model_validate(REGISTRY)) as shared:

        def read(project):
            # A new cursor has none of the earlier temporary tables.
            connection = shared.sql.connection.cursor()
            connection.execute(f"USE {shared.sql.value('SELECT current_database()')}")
            files = replace(shared.files, folder=project.folder)
            work = Work(Session(connection), load_settings(project.folder), lambda: files)
            try:
                has_models = work.settings.complete_prevalence.parameters
                with loading_for(work, "counts") as loading:
                    load_counts(loading)
                    if has_models:
                        load_borrowed(loading)
                models = borrowed_models(work.sql) if has_models else []
                work.counts = work.sql.rows("FROM internal.given_counts")
                work.sites = work.sql.rows("SELECT site, sex, is_total FROM site_groups")
                work.fits = {(m.site, m.kind): m.fit for m in models}
                work.kinds = {warning.kind for warning in work.warnings}
            finally:
                connection.execute("TRUNCATE internal.given_counts; TRUNCATE site_groups")
                connection.close()
            return work

        yield read
