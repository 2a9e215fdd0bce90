"""The error that users see."""


class InputError(ValueError):
    """Bad input, or input past a stated limit. The message names the cause."""


def shown(text: object, limit: int = 40) -> str:
    """Quote a user's text for a message: short, and with control characters escaped."""
    plain = str(text)
    return repr(plain if len(plain) <= limit else plain[:limit] + "...")
