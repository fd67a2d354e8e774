"""Reading and writing turbine files."""

from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from estimation.errors import InputError
from estimation.turbine.modes import compute_modes
from estimation.turbine.spec import Turbine


def load_turbine(path: str | Path) -> Turbine:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from error
    return parse_turbine(content, Path(path).name)


def parse_turbine(content: bytes, source: str) -> Turbine:
    try:
        data = yaml.safe_load(content)
    except yaml.YAMLError as error:
        raise InputError(f"{source}: not valid YAML: {error}") from error
    return validate_turbine(data, source)


def validate_turbine(data: Any, source: str) -> Turbine:
    """Check plain data, and that the structure it describes can stand."""
    try:
        turbine = Turbine.model_validate(data)
        compute_modes(turbine.structure, "fa")
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{source}: {first['loc']}: {first['msg']}") from error
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    return turbine


def turbine_data(turbine: Turbine) -> dict[str, Any]:
    """Plain data with the file's keys, which `validate_turbine` reads back."""
    return turbine.model_dump(mode="json", by_alias=True, exclude_none=True)


def dump_turbine(turbine: Turbine) -> str:
    return yaml.safe_dump(
        turbine_data(turbine), sort_keys=False, default_flow_style=None, allow_unicode=True
    )
