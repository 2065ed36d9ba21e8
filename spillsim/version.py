"""The versions of the package and of the files that it stores."""

__version__ = "0.3.0"

INPUT_FORMAT, RESULT_FORMAT = 1, 2
