"""What can go wrong, divided by cause. Each message names the cause and what to try."""


class MienError(Exception):
    """A failure that the user can act on."""


class InputError(MienError):
    """A file that cannot be read or written, or an argument that makes no sense."""


class NoHeadError(MienError):
    """A readable scan in which no plausible head was found."""
