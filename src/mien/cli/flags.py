"""The flag for each parameter that a message may name."""

from typing import Any


def flags_of(group: Any) -> dict[str, str]:
    """For `spelling`, from the options of all the commands in a Click group."""
    flags = {}
    for command in group.commands.values():
        for option in command.params:
            if option.opts[0].startswith("--"):
                flags[option.name] = option.opts[0]
                flags |= {f"{option.name}=False": flag for flag in option.secondary_opts}
    return flags
