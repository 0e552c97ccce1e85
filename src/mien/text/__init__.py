"""Text as people save it: any encoding and line end, and tables with any delimiter.

Messages raised here give the line and the cause. Read inside `naming` to add the file.
"""

from mien.text.decoding import as_utf8, decode
from mien.text.dialect import SAMPLE_LINES, split_table
from mien.text.numerals import parse_number
from mien.text.quoting import excerpt, naming
from mien.text.table import COMMENT, Row, Table, bare_name

__all__ = [
    "COMMENT",
    "SAMPLE_LINES",
    "Row",
    "Table",
    "as_utf8",
    "bare_name",
    "decode",
    "excerpt",
    "naming",
    "parse_number",
    "split_table",
]
