"""What can go wrong, divided by cause. Each message names the cause and what to try."""


class MienError(Exception):
    """A failure that the user can act on."""


class InputError(MienError):
    """A file that cannot be read or written, or an argument that makes no sense."""


class NoHeadError(MienError):
    """A readable scan in which no plausible head was found."""


def missing_extra(what: str, extra: str) -> InputError:
    advice = f'In a clone of mien, run: pip install ".[{extra}]"'
    return InputError(f"{what} needs the {extra} extra. {advice}")


def own_fault(error: Exception) -> str:
    """The first sentence of what is said of an error that nobody foresaw."""
    return f"mien failed by a fault of its own ({type(error).__name__}: {error})."
