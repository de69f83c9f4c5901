from contextlib import contextmanager

from prevdb._pipeline.steps import CHECKS, STEPS
from prevdb._pipeline.trial import trial_build
from prevdb._settings.validation import load_settings


@contextmanager
def read_inputs(folder, then=()):
    """Give the whole build as it stands after the checks, and after the steps named in `then`."""
    with trial_build(folder.resolve(), load_settings(folder)) as build:
        build.run([*CHECKS, *(step for step in STEPS if step.name in then)])
        yield build.unguarded()
