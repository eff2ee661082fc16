"""Background databases and built plants, as users call them."""
