"""`fit`, the estimator that conditions on the marks. Start at `steps`, which calls the rest."""
