"""The status of each scan in a batch: what is finished, what is to do, and with what result."""

import shutil
from dataclasses import dataclass, replace
from pathlib import Path

from mien.batch.inputs import confirmed
from mien.batch.journal import Journal, Record
from mien.batch.layout import fit_folders, place_of
from mien.batch.tasks import OF_THE_HEAD, THUMBNAIL, Findings, Recipe, Result, Status
from mien.errors import InputError
from mien.spelling import spell

SETTLED = (Status.OK, Status.NO_HEAD)  # Any other end may be the machine's fault, and is retried.


@dataclass(frozen=True, slots=True)
class Row:
    """A scan, its folder, and the names of the outputs that are of the scan as it now is."""

    scan: str
    folder: str
    findings: Findings
    outputs: tuple[str, ...] = ()


def _paint(made: Recipe | Record) -> tuple[int, float]:
    """The settings that bear on the textures alone."""
    return made.texture_size, made.delight


class BatchStatus:
    """The scans of a folder, and a row for each."""

    def __init__(
        self, folder: Path, scans: list[str], recipe: Recipe, journal: Journal, force: bool
    ) -> None:
        self._folder, self._recipe, self._journal, self._force = folder, recipe, journal, force
        earlier = {scan: record.folder for scan, record in journal.records.items()}
        self._folders = fit_folders(scans, earlier)
        self.rows = {scan: self._row_at_start(scan) for scan in scans}

    def accept(self, scan: str, result: Result) -> Row:
        """Move a result's files into place, and remember it."""
        row, draft = self._row(scan, result.findings), self._journal.drafts / result.draft
        if result.findings.status in SETTLED:
            files = {
                self._place(name, scan): (draft / name, stamp)
                for name, stamp in result.files.items()
            }
            try:
                self._journal.move_in(files, force=self._force)
            except InputError as error:
                row = self._row(scan, Findings(Status.BLOCKED, str(error)))
            else:
                self._journal.remember(scan, record := self._record(scan, result))
                row = self._row(scan, record.findings, tuple(record.outputs))
            shutil.rmtree(draft, ignore_errors=True)
        self.rows[scan] = row
        return row

    def _row_at_start(self, scan: str) -> Row:
        record = self._standing(scan)
        if record and self._suffices(record):
            return self._row(scan, record.findings, tuple(record.outputs))
        try:
            for name in (*self._recipe.outputs, THUMBNAIL):
                self._journal.check(self._place(name, scan), force=self._force)
        except InputError as error:
            return self._row(scan, Findings(Status.BLOCKED, str(error)))
        return Row(scan, self._folders[scan], Findings(Status.WAITING))

    def _standing(self, scan: str) -> Record | None:
        """The scan's record if its inputs and settings hold, with the outputs still in place."""
        record = self._journal.records.get(scan)
        if record is None or record.settings != self._recipe.settings:
            return None
        inputs = confirmed(record.inputs, self._folder / scan, self._journal.drafts)
        if inputs is None:
            return None
        if inputs != record.inputs:
            self._journal.remember(scan, record := replace(record, inputs=inputs))
        kept = {
            name: digest
            for name, digest in record.outputs.items()
            if self._journal.digest(self._place(name, scan)) == digest
        }
        return replace(record, outputs=kept)

    def _suffices(self, record: Record) -> bool:
        if record.findings.status == Status.NO_HEAD:
            return THUMBNAIL in record.outputs
        if self._recipe.needs_head and _paint(record) != _paint(self._recipe):
            return False
        return record.outputs.keys() >= {*self._recipe.outputs, THUMBNAIL}

    def _record(self, scan: str, result: Result) -> Record:
        """Files that were left out this time still count, if nothing of theirs has changed."""
        recipe, earlier = self._recipe, self._standing(scan)
        outputs, paint = dict(earlier.outputs) if earlier else {}, _paint(recipe)
        if earlier and not recipe.needs_head:
            paint = _paint(earlier)
        elif earlier and _paint(earlier) != paint:
            outputs = {name: outputs[name] for name in outputs.keys() - OF_THE_HEAD}
        outputs |= {name: stamp.digest for name, stamp in result.files.items()}
        folder, (size, delight) = self._folders[scan], paint
        return Record(
            folder, recipe.settings, size, result.findings, result.inputs, outputs, delight
        )

    def _row(self, scan: str, findings: Findings, outputs: tuple[str, ...] = ()) -> Row:
        """Nothing is ever deleted, so files of an earlier fit are pointed out."""
        folder = self._folders[scan]
        stale = [name for name in self._journal.names_in(folder) if name not in outputs]
        if stale and findings.status != Status.BLOCKED:
            warning = f"Left from an earlier fit, and perhaps out of date: {', '.join(stale)}."
            findings = replace(findings, warnings=(*findings.warnings, warning))
        error, warnings = spell(findings.error), tuple(map(spell, findings.warnings))
        return Row(scan, folder, replace(findings, error=error, warnings=warnings), outputs)

    def _place(self, name: str, scan: str) -> str:
        return place_of(name, scan, self._folders[scan])
