"""Changes to a case's options, written as its id carries them: ``~momentum=0~exog=null~y=:1``.

``y=:1`` keeps the first column of y, and ``trend=default`` drops what the case sets. Any other
value is compact JSON, or a word.
"""

import json
import re

from refimpl.core.errors import RefimplError
from refimpl_validation import wire
from refimpl_validation.operation import Values

MARK = "~"
DEFAULT = "default"


def written(changes: Values) -> str:
    def text(value: object) -> str:
        return f":{value.stop}" if isinstance(value, slice) else wire.dumps(value).strip('"')

    return "".join(f"{MARK}{name}={text(value)}" for name, value in changes.items())


def applied(changes: str, values: Values) -> Values:
    """Inputs, or a large case's settings, with the changes made."""
    changed = dict(values)
    for change in changes.split(MARK)[1:]:
        name, _, text = change.partition("=")
        try:
            if text == DEFAULT:
                del changed[name]
            elif re.fullmatch(r":\d+", text):
                changed[name] = values[name][:, : int(text[1:])]
            elif text[0].isalpha() and text not in ("null", "true", "false"):
                changed[name] = text
            else:
                changed[name] = json.loads(text)
        except (LookupError, TypeError, ValueError):
            raise RefimplError(f"cannot make the change {change!r} to this case") from None
    return changed
