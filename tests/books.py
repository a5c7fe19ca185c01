"""Small reports in temporary folders."""

import shutil
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


def sample_settings():
    return yaml.safe_load((ROOT / "assessment.yml").read_text("utf-8"))


def make_book(folder, **settings):
    """The sample's chapters and data, with these sections as its assessment.yml."""
    for name in ("chapters", "data"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("_config.yml", "_toc.yml", "index.md", "references.bib"):
        shutil.copy(ROOT / name, folder)
    text = yaml.safe_dump({"title": "Test report"} | settings, allow_unicode=True, sort_keys=False)
    (folder / "assessment.yml").write_text(text, "utf-8")
    return folder
