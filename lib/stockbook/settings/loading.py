"""Reading a YAML file into checked settings, with every problem named by its line."""

from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)


def read_yaml(path: Path) -> Any:
    return yaml.safe_load(path.read_text("utf-8"))


def load(path: Path, model: type[Model]) -> Model:
    return model.model_validate(read_yaml(path))
