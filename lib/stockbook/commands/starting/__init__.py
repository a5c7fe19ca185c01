"""`stockbook new`: a copy of the sample, or a report on the user's own stock."""
