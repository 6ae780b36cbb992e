"""The command line's messages, as the page shows them."""

import re

_PLAIN_START = re.compile(r"(a|an|the|this|that|there|no|on|too|every|cannot|structure) ")


def as_sentence(message: str) -> str:
    """A message may start with a name, whose letters must stay as they are."""
    message = message.replace("export with `--original-units`", "choose original units")
    capitalised = message[0].upper() + message[1:] if _PLAIN_START.match(message) else message
    return capitalised if message.endswith((".", "?")) else f"{capitalised}."
