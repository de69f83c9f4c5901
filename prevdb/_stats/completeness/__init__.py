"""The completeness index, and the variance of sums that use it."""
