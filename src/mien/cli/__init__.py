"""The `mien` command: arguments in, messages out."""

from mien.process import tune_process

__all__ = ["main"]


def main() -> None:
    tune_process()
    from mien.cli import commands

    commands.main()
