"""Site groups, and which of them each tumour belongs to."""
