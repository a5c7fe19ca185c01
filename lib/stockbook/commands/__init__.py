"""The `stockbook` commands."""
