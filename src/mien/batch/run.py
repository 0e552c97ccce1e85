"""All of `mien batch`: find the scans, fit those that need it, and write the overviews."""

import os
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from mien.batch.discovery import Found, find_scans
from mien.batch.index_page import sheet_html
from mien.batch.journal import Journal, open_journal
from mien.batch.layout import FITS, LANDMARKS, OVERVIEWS, SHEET, STATE, SUMMARY, THUMBNAILS
from mien.batch.stamps import write_draft
from mien.batch.status import SETTLED, BatchStatus
from mien.batch.tables import landmarks_csv, legible, summary_csv
from mien.batch.tasks import Pool, Recipe, Results, Status, Task
from mien.errors import InputError
from mien.files import check_outputs
from mien.jobs.progress import Outcome, Progress, silent

# The overviews are rewritten during a run: this often, and in no more than this share of its time.
REFRESH_SECONDS, REFRESH_SHARE = 60.0, 0.02
MOST_SUFFIXES = 6


def run_batch(
    folder: Path,
    output: Path,
    recipe: Recipe,
    pool: Pool,
    *,
    timeout: float = 600.0,
    force: bool = False,
    progress: Progress = silent,
) -> Outcome:
    """A scan that fails is told in the report. After Ctrl-C, the overviews show what is done.

    Raises:
        InputError: There are no scans, the output may not be written, or the pool is lost.
    """
    found = find_scans(folder)
    _check_output(folder, output, force)
    progress(_in_words(found))
    with open_journal(output) as journal:
        _check_source(folder, journal, force)
        batch_status = BatchStatus(folder, found.scans, recipe, journal, force)
        statuses = {scan: row.findings.status for scan, row in batch_status.rows.items()}
        waiting = [scan for scan, status in statuses.items() if status == Status.WAITING]
        skipped = sum(status in SETTLED for status in statuses.values())
        progress(f"{len(waiting):,} to fit, {skipped:,} finished earlier")
        root = folder.absolute()
        results = pool(Task(root, scan, recipe, journal.drafts, timeout) for scan in waiting)

        def overviews() -> None:
            _write_overviews(batch_status, journal, force)

        try:
            _collect(results, len(waiting), batch_status, overviews, progress)
        except (KeyboardInterrupt, InputError):
            with suppress(InputError, OSError):
                overviews()
            raise
        overviews()
    return Outcome([output / name for name in OVERVIEWS], _report(batch_status, found, skipped))


def _check_output(folder: Path, output: Path, force: bool) -> None:
    scans, results = folder.resolve(), Path(os.path.realpath(output))
    if scans == results or any(scans.is_relative_to(results / n) for n in (FITS, THUMBNAILS)):
        raise InputError(
            f"Writing to {output} would mix results with the scans. "
            f"Name a folder of their own, such as {folder / 'heads'}."
        )
    used = os.path.lexists(output / STATE)
    check_outputs([output / name for name in OVERVIEWS], force=force or used)


def _check_source(folder: Path, journal: Journal, force: bool) -> None:
    """Refuse to write over another study. A folder that was moved, or copied along, is the same."""
    scans, results = folder.resolve(), journal.output.resolve()
    earlier = [(results / path).resolve() for path in journal.source]
    if journal.records and scans not in earlier and any(map(os.path.isdir, earlier)) and not force:
        raise InputError(
            f"{journal.output} holds the results of {earlier[0]}. Write somewhere else, or add "
            "`force=True` to replace those of scans with the same names."
        )
    for name in OVERVIEWS:
        journal.check(name, force=force)
    related = scans.anchor == results.anchor
    journal.remember_source(
        [str(scans), os.path.relpath(scans, results) if related else str(scans)]
    )


def _collect(
    results: Results,
    total: int,
    batch_status: BatchStatus,
    overviews: Callable[[], None],
    progress: Progress,
) -> None:
    due = time.monotonic() + REFRESH_SECONDS
    with closing(results):
        for done, (task, result) in enumerate(results, 1):
            found = batch_status.accept(task.scan, result).findings
            end = f"{found.status}: {found.error}" if found.error else found.status
            progress(legible(f"{done:,} of {total:,}  {task.scan}  {end}"))
            if (start := time.monotonic()) > due:
                with suppress(InputError, OSError):  # Perhaps a spreadsheet has one open.
                    overviews()
                due = start + max(REFRESH_SECONDS, (time.monotonic() - start) / REFRESH_SHARE)


def _write_overviews(batch_status: BatchStatus, journal: Journal, force: bool) -> None:
    rows = [batch_status.rows[scan] for scan in sorted(batch_status.rows)]
    files = {}
    for name, lines in ((SUMMARY, summary_csv), (LANDMARKS, landmarks_csv), (SHEET, sheet_html)):
        files[name] = journal.drafts / name, write_draft(journal.drafts / name, lines(rows))
    journal.move_in(files, force=force)


def _in_words(found: Found) -> str:
    words = f"Scans found: {len(found.scans):,}"
    kinds = [f"{count:,} {kind}" for kind, count in found.others.most_common(MOST_SUFFIXES)]
    more = ", …" if len(found.others) > MOST_SUFFIXES else ""
    return f"{words}. Not taken for scans: {', '.join(kinds)}{more}" if kinds else words


def _report(batch_status: BatchStatus, found: Found, skipped: int) -> dict[str, Any]:
    statuses = Counter(row.findings.status.value for row in batch_status.rows.values())
    failures = [
        {"scan": scan, "status": row.findings.status.value, "error": row.findings.error}
        for scan, row in sorted(batch_status.rows.items())
        if row.findings.status != Status.OK
    ]
    return {
        "scans": len(batch_status.rows),
        "skipped": skipped,
        "statuses": dict(statuses.most_common()),
        "failures": failures,
        "other_files": dict(found.others.most_common()),
        "warnings": found.warnings,
    }
