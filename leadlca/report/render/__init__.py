"""A renderer per format, each from a `Document` to a file."""
