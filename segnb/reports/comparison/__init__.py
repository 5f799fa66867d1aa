"""`compare`: the differences between maps, or between groups of maps."""
