"""The first assessment.yml and sources.yml of a user's stock, with comments."""

import json
from pathlib import Path
from string import Template
from typing import Any

from stockbook.commands.starting.columns import Found, Layout
from stockbook.io.names import words
from stockbook.production.priors import K_PER_CATCH


def _yaml(value: Any) -> str:
    """JSON is YAML, and its quoting keeps any name a plain text."""
    return json.dumps(value, ensure_ascii=False)


def _source(column: Found, layout: Layout, indent: int, **more: str) -> str:
    keys = {"file": f"data/{column.path.name}", "year": column.year, "value": column.header}
    keys |= more | {key: value for key, value in layout.options.items() if value is not None}
    return "".join(f"\n{' ' * indent}{key}: {_yaml(value)}" for key, value in keys.items())


def _indices(layout: Layout) -> str:
    entries = []
    for column in layout.indices:
        entries.append(f"      {_yaml(column.header)}:{_source(column, layout, 8)}")
        if errors := layout.errors.get(column.header):
            entries.append(f"        se:{_source(errors, layout, 10)}")
    if layout.effort:
        source = _source(layout.catch, layout, 8, per=layout.effort.header)
        entries.append(f"      catch per effort:{source}")
    return "\n".join(entries)


def settings_text(layout: Layout) -> str:
    template = Template((Path(__file__).parent / "assessment.yml.in").read_text("utf-8"))
    return template.substitute(
        title=_yaml(f"{layout.name}: stock assessment"),
        title_fr=_yaml(f"{layout.name}\u00a0: évaluation du stock"),
        key=_yaml("-".join(words(layout.name))[:40] or "stock"),
        name=_yaml(layout.name),
        unit=_yaml(layout.unit),
        catch=_source(layout.catch, layout, 6),
        indices=_indices(layout),
        size=f"{float(f'{K_PER_CATCH * layout.greatest_catch:.3g}'):.12g}",
    )


def sources_text(layout: Layout) -> str:
    entries = (
        f"{_yaml(path.name)}:\n  kind: observed\n  # credit: who collected these data\n"
        for path in layout.paths
    )
    return (
        "# Where each file comes from, for the appendix. `kind` is observed, published or\n"
        "# simulated; results from a simulated file say so, and give no advice.\n"
        + "".join(entries)
    )
