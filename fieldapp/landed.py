"""Import those of the named modules that exist."""

import importlib
from types import ModuleType


def landed(*names: str) -> list[ModuleType]:
    found = []
    for name in names:
        try:
            found.append(importlib.import_module(f"fieldapp.{name}"))
        except ModuleNotFoundError as error:
            if not (error.name or "").startswith("fieldapp."):
                raise
    return found
