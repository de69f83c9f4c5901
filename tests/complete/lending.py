"""Borrowed models in which nobody dies, so that R = 1 − ((x − L)/x)^(age_power + 1)."""

from contextlib import contextmanager
from textwrap import dedent

from prevdb._inputs.borrowed import borrowed_models
from prevdb._inputs.counts import load_counts
from prevdb._settings.model import Settings
from prevdb._settings.validation import load_settings
from prevdb._storage.trial import trial_workspace
from prevdb._storage.workspace import Workspace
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
    with trial_workspace(folder, Settings.model_validate(REGISTRY)) as shared:

        def read(project):
            # A new cursor has none of the earlier temporary tables.
            connection = shared.connection.cursor()
            connection.execute(f"USE {shared.value('SELECT current_database()')}")
            workspace = Workspace(
                connection, load_settings(project.folder), project.folder, shared.scratch
            )
            try:
                load_counts(workspace)
                workspace.counts = workspace.rows("FROM internal.given_counts")
                workspace.sites = workspace.rows("SELECT site, sex, is_total FROM site_groups")
                workspace.fits = {(m.site, m.kind): m.fit for m in borrowed_models(workspace)}
                workspace.kinds = {notice.kind for notice in workspace.warnings}
            finally:
                connection.execute("TRUNCATE internal.given_counts; TRUNCATE site_groups")
                connection.close()
            return workspace

        yield read
