"""`fit_marks`, for independent marks and named laws. Start at `steps`, which calls the rest."""
