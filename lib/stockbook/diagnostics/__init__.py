"""Checks of a dynamic or state-space production fit."""
