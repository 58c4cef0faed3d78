"""The format of pickled samples, distributions, fits and studies.

Version 1 had no mark. Whatever version 2 added has a default on its class, so version 1 loads as it is.
"""

from typing import Any

from censorcore.errors import InputError

FORMAT = 2


class Stored:
    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_format": FORMAT}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state.pop("_format", 1)) > FORMAT:
            raise InputError(
                f"this {type(self).__name__} was stored in format {version}, and this censorcore reads up to "
                f"{FORMAT}; upgrade censorcore"
            )
        vars(self).update(state)
