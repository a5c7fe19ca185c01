"""`stockbook new` and `add`: settings for a stock, from whatever files it has."""
