"""The version of the package, which every saved report records."""

VERSION = "0.3.0"
