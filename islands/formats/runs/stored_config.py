"""`config.yaml`: what a run was asked."""

from pathlib import Path
from typing import Any

import yaml

from islands.formats.sources.text import read_text
from islands.formats.writing import replacing
from islands.shop.errors import InputError


def write_config(config: dict[str, Any], path: Path) -> None:
    with replacing(path) as file:
        file.write(yaml.safe_dump(config, sort_keys=False, allow_unicode=True).encode())


def read_config(path: Path) -> dict[str, Any]:
    try:
        config = yaml.safe_load(read_text(path))
    except yaml.YAMLError:
        config = None
    if not isinstance(config, dict):
        raise InputError(f"{path}: expected a run's config")
    return config
