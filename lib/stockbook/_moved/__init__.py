"""Modules under the names that the first release gave them."""
