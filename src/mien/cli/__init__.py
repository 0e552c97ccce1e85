"""The `mien` command: arguments in, messages out."""

from mien.process import escape_unencodable_output, tune_process

__all__ = ["main"]


def main() -> None:
    tune_process()
    escape_unencodable_output()
    from mien.cli import commands

    commands.main()
