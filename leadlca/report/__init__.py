"""The report of a study: one document model, an outline per standard, a renderer per format."""
