"""Seeded simulations with a known truth, for the sample book and the tests."""
