"""Pure statistics: arrays in, arrays out, no connection."""
