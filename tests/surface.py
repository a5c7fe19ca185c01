"""The promised surface: what the manual documents, and all that a shipped chapter may import."""

import inspect
from importlib import import_module

TOPICS = ("fishery", "indices", "production", "cohort", "length", "depletion", "environment")
PACKAGES = (*TOPICS, "production.dynamic", "production.equilibrium", "advice", "io")
MODULES = {name: import_module(f"stockbook.{name}") for name in (*PACKAGES, "report")}
PROMISED = {"InputError": import_module("stockbook").InputError} | {
    f"{key}.{name}": value
    for key, module in MODULES.items()
    for name in module.__all__
    if not inspect.ismodule(value := getattr(module, name))
}
