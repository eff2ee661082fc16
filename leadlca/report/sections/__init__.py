"""The sections that outlines share. Each is a function from the report's `Subject` to its blocks."""
