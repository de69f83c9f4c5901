"""What every analysis reports by: subgroups, age groups, and their populations."""
