"""Run one task: read its scan, fit it and write drafts of its outputs."""

import os
import re
import secrets
import time
import traceback
from dataclasses import replace
from pkgutil import resolve_name

from mien.batch.inputs import read_inputs
from mien.batch.stamps import write_draft
from mien.batch.tasks import Findings, Products, Result, Status, Task
from mien.errors import InputError, own_fault
from mien.spelling import spelling


def attempt(task: Task) -> Result:
    """Run a task. Whatever is wrong with the scan is reported in the result.

    Raises:
        InputError: The drafts cannot be written, as those of no other scan could be.
    """
    path, start = task.folder / task.scan, time.perf_counter()
    try:
        scan, landmarks, inputs = read_inputs(path, task.drafts)
        with spelling(task.recipe.spelling):
            products: Products = resolve_name(task.recipe.job)(scan, landmarks, task.recipe)
    except InputError as error:
        message = str(error).removeprefix(f"{path}: ").removeprefix(f"{task.folder}{os.sep}")
        return Result(Findings(Status.UNREADABLE, re.sub(r"^it(?=s? )", "It", message)))
    except MemoryError:
        return Result(Findings(Status.CRASHED, "Out of memory. Run again with fewer workers."))
    except Exception as error:
        traceback.print_exc()
        return Result(Findings(Status.CRASHED, f"{own_fault(error)} Please report it."))
    draft = task.drafts / secrets.token_hex(8)
    try:
        draft.mkdir()
        files = {
            name: write_draft(draft / name, [content])
            for name, content in products.contents.items()
        }
    except OSError as error:
        advice = "Mend that and run again: what is finished is kept."
        raise InputError(f"Cannot write in {task.drafts}: {error.strerror}. {advice}") from error
    findings = replace(products.findings, seconds=round(time.perf_counter() - start, 2))
    return Result(findings, inputs, draft.name, files)
