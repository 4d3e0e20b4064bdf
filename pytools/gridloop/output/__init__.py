"""Writing into users' folders, so that no file is replaced or removed that gridloop did not write.

Whatever fills a folder does so through `ResultFolder`. A file that stands alone goes through `replacing`.
"""

from gridloop.output.drafts import draft_in, move, write_entry, writing
from gridloop.output.files import check_replaceable, replacing
from gridloop.output.folders import ResultFolder, check_results_folder, fills
from gridloop.output.kinds import RECORDS, REPORT
from gridloop.output.signatures import PACKAGE_MARK

__all__ = [
    "PACKAGE_MARK",
    "RECORDS",
    "REPORT",
    "ResultFolder",
    "check_replaceable",
    "check_results_folder",
    "draft_in",
    "fills",
    "move",
    "replacing",
    "write_entry",
    "writing",
]
