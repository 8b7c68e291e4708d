"""The one place that holds the version of the package, the image and the wrappers."""

__version__ = "0.1.0"
