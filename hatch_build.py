"""Put the book's sources inside the wheel, so that `censorcore run` and `build` work away from a checkout."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class IncludeBook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version != "editable":  # an editable install reads them from the checkout
            root, included = Path(self.root), build_data["force_include"]
            for name in ("_config.yml", "_toc.yml", "book", "data", "notebooks"):
                for path in [root / name, *(root / name).rglob("*")]:
                    relative = path.relative_to(root).as_posix()
                    # Files that are forced in bypass .gitignore, so it is applied here.
                    if path.is_file() and not self.build_config.path_is_excluded(relative):
                        included[relative] = f"censorcore/_project/{relative}"
