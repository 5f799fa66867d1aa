"""The estimators of Beneš, Večeřa and Pultar, and the approximation that they use."""
