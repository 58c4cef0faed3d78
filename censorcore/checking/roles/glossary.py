"""The abbreviations that a table's own caption and footnotes explain."""

import re

from censorcore.checking.labels import spelled
from censorcore.checking.measures import MEASURES
from censorcore.checking.roles import words
from censorcore.checking.roles.phrases import Text


def glossary(prose: str) -> dict[str, dict[str, object]]:
    """A phrase lends its sense to its initials, as in "relative mean squared error (RMSE)"."""
    text, found = Text(spelled(prose)), dict[str, dict[str, object]]()
    senses = {rf"(?:{pattern})(?: estimat\w+)?": ("method", name) for name, pattern in words.METHODS.items()}
    senses |= {rf"(?:{measure.labels})s?": ("measure", measure.key) for measure in MEASURES.values()}
    for pattern, (kind, name) in senses.items():
        for phrase in text.take(pattern):
            short = "".join(re.findall(r"\b(?!of\b)\w", phrase[0])).upper()
            if len(short) > 1 and re.search(rf"\b{short}s?\b", prose) and short != "MCSE":  # which tells of the run
                found[short] = found[f"{short}s"] = {kind: name}
    return found
