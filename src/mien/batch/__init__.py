"""Many scans at once. `run.py` is the whole task.

Workers only read scans and write drafts. The batch's own process moves those into place and keeps
the journal, so no worker, living or dead, can spoil a result.
"""
