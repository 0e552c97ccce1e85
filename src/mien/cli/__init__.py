"""The `mien` command: arguments in, messages out."""

from mien.cli.commands import main

__all__ = ["main"]
