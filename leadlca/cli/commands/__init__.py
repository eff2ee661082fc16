"""One module for each command. Its `register(app)` is found and called when the program starts."""
