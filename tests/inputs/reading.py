from contextlib import contextmanager

from prevdb._settings.validation import load_settings
from prevdb._steps import READING, run_steps
from prevdb._storage.trial import trial_workspace


@contextmanager
def read_inputs(folder):
    """Give the workspace as it stands after the reading steps."""
    with trial_workspace(folder.resolve(), load_settings(folder)) as workspace:
        run_steps(workspace, READING)
        yield workspace
