"""Files that stand alone, such as an FMU or a report."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from gridloop.output import drafts
from gridloop.output.kinds import REPORT
from gridloop.output.ledger import LEDGER, LONE, Entry, Ledger


def check_replaceable(path: Path) -> None:
    """Refuse, before the work starts, a path that holds a user's file or a part of a folder's results."""
    with drafts.writing(path):
        Ledger(path.parent).check(path.name, LONE)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a draft's path to write to; the draft becomes `path` only if the block ends without an error.

    It never replaces a user's file. Of a folder's results it replaces only the report, written again.
    """
    with drafts.writing(path):
        if drafts.is_draft(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield path
            return
        with drafts.opened(path.parent) as draft:
            yield draft / path.name
            _publish(draft, path)


def _publish(draft: Path, path: Path) -> None:
    entry = Entry.of(draft / path.name, LONE)
    with drafts.turn(path.parent):
        ledger = Ledger(path.parent)
        if path.name == REPORT and (owner := ledger.owner(REPORT)):
            entry = entry._replace(kind=owner)
        elif not entry.describes(path):
            ledger.check(path.name, LONE)
        elif ledger.owner(path.name) != LONE:
            return  # It holds these very bytes, and stays whose it is.
        (new := draft.with_suffix("") / LEDGER).write_text(
            ledger.text_with({path.name: entry}), encoding="utf-8"
        )
        drafts.move(draft / path.name, path)
        with suppress(PermissionError):  # In a folder such as /tmp, the ledger may be another user's.
            drafts.move(new, path.with_name(LEDGER))
