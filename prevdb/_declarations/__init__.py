"""What an input or an analysis declares, so that the pipeline and the outputs need not know it."""
