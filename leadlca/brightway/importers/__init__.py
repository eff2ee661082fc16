"""Background databases from files: a reader per format gives an `Inventory`, which is linked and then stored."""
