"""Only our own files are replaced; a folder gets all of its files or none, from one writer at a time."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from gridloop import InputError
from gridloop.output import ResultFolder, check_replaceable, drafts, locks, replacing
from gridloop.output.ledger import LEDGER

OLD = {"a": "old", "stale": "old", "run.json": "old"}
NEW = {"a": "new", "logs/b": "new", "run.json": "new"}


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LEDGER)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def write(path, text):
    with replacing(path) as draft:
        draft.write_text(text)


def fill_the_disk(path):
    with replacing(path):
        raise OSError(28, "No space left on device")


@pytest.fixture
def folder(tmp_path):
    results = ResultFolder(tmp_path, "run")
    results.write(OLD)
    return results


def test_stale_files_go_with_their_folders_but_not_once_a_user_has_changed_them(tmp_path):
    folder = ResultFolder(tmp_path, "comparison")
    folder.write({"gone/a": "old", "shared/a": "old", "changed": "old"})
    for name in ("shared/mine", "changed"):
        (tmp_path / name).write_text("own")
    folder.write({"b": "new"})
    assert contents(tmp_path) == {"shared/mine": "own", "changed": "own", "b": "new"}
    assert not (tmp_path / "gone").exists()


def test_a_failure_leaves_the_earlier_results_and_names_the_file_not_its_draft(folder, tmp_path):
    with pytest.raises(InputError) as error:
        folder.write({"a": "new", "b": fill_the_disk})
    assert str(error.value) == f"{tmp_path / 'b'}: cannot be written: No space left on device"
    assert contents(tmp_path) == OLD


def test_a_failure_leaves_no_new_folder(tmp_path):
    with pytest.raises(InputError):
        ResultFolder(tmp_path / "results" / "out", "sweep").write({"a": fill_the_disk})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["a", "logs", "logs/b", "logs/b/c"])
def test_finished_results_are_kept_if_a_users_file_has_come_in_their_way(folder, tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("own")
    with pytest.raises(InputError, match="The new results are kept in") as error:
        folder.write(NEW)
    (kept,) = tmp_path.glob("unpublished-*")
    assert str(kept) in str(error.value)
    assert contents(tmp_path) == OLD | {name: "own"} | {f"{kept.name}/{one}": "new" for one in NEW}


def failing_moves(monkeypatch, at, error):
    rename, count = Path.replace, iter(range(1000))

    def replace(source, target):
        if next(count) in at:
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)


# Three files and the ledger leave, and as many come.
@pytest.mark.parametrize("move", range(8))
def test_ctrl_c_at_any_move_leaves_the_earlier_results(folder, tmp_path, monkeypatch, move):
    failing_moves(monkeypatch, [move], KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        folder.write(NEW)
    assert contents(tmp_path) == OLD
    folder.write(NEW)
    assert contents(tmp_path) == NEW


KILLED = f"""
import os, pathlib, sys
from gridloop.output import ResultFolder
rename, count = pathlib.Path.replace, iter(range(99))
pathlib.Path.replace = lambda *paths: os._exit(9) if next(count) == int(sys.argv[2]) else rename(*paths)
ResultFolder(pathlib.Path(sys.argv[1]), "run").write({NEW})
"""


@pytest.mark.parametrize("move", [0, 2, 4, 5, 7])
def test_a_kill_mixes_no_files_and_the_next_writer_makes_the_folder_whole(folder, tmp_path, move):
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(move)], check=False).returncode == 9
    visible = {name: text for name, text in contents(tmp_path).items() if not name.startswith(".")}
    assert len(set(visible.values())) <= 1 and ("run.json" not in visible or visible == OLD)
    with folder.locked():
        pass
    assert contents(tmp_path) == (OLD if move < 5 else NEW) and not list(tmp_path.glob(".draft*"))
    folder.write(NEW)


def test_a_rename_that_is_held_up_is_tried_again(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "PAUSES", (0, 0))
    failing_moves(monkeypatch, [0, 1, 6], PermissionError(13, "Access is denied"))
    folder.write(NEW)
    assert contents(tmp_path) == NEW


def test_the_lock_has_one_holder_and_lets_lone_files_by(folder, tmp_path):
    with folder.locked(), folder.draft() as draft, ThreadPoolExecutor(4) as pool:
        with pytest.raises(InputError, match="another run is running"):
            pool.submit(folder.write, NEW).result()
        with pytest.raises(InputError, match="a run is running"):
            ResultFolder(tmp_path, "sweep").write({"c": ""})
        for text in ("1", "2"):
            list(pool.map(write, [tmp_path / f"{n}.csv" for n in range(8)], text * 8))
        assert draft.is_dir()
    folder.write(NEW)
    assert contents(tmp_path) == NEW | {f"{n}.csv": "2" for n in range(8)}


def test_a_second_writer_is_refused_at_once_while_the_first_is_publishing(folder, tmp_path):
    with folder.locked(), drafts.turn(tmp_path), pytest.raises(InputError, match="a run is running"):
        ResultFolder(tmp_path, "sweep").write({"c": ""})


def test_an_unlocked_draft_of_the_first_release_goes_once_it_is_old(folder, tmp_path, caplog):
    (scratch := tmp_path / ".draft-ab_4efgh" / "scratch").mkdir(parents=True)
    (tmp_path / ".draft-chapter1").mkdir()
    folder.write(NEW)
    assert scratch.exists() and ".draft-ab_4efgh is left" in caplog.text
    os.utime(scratch, (0, 0))
    folder.write(NEW)
    assert [path.name for path in tmp_path.glob(".draft*")] == [".draft-chapter1"]


def test_a_change_is_noticed_though_size_and_time_are_the_same(tmp_path):
    write(path := tmp_path / "x.csv", "ours")
    before = path.stat()
    path.write_text("mine")
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    with pytest.raises(InputError, match="has changed since gridloop wrote it"):
        write(path, "more")
    write(path, "mine")  # The same bytes harm nothing, but do not make the file ours.
    with pytest.raises(InputError):
        check_replaceable(path)


def test_no_other_work_replaces_a_part_of_the_results(folder, tmp_path):
    with pytest.raises(InputError, match="holds the results of a run"):
        write(tmp_path / "a", "lone")
    with pytest.raises(InputError, match="holds the results of a run"):
        ResultFolder(tmp_path, "calibration").check(["a"])


@pytest.mark.parametrize("text", ["", "[]", '{"files": 1}', '{"files": {"a": 1}}', "[" * 100_000], ids=len)
def test_a_damaged_ledger_vouches_for_nothing(folder, tmp_path, text):
    (tmp_path / LEDGER).write_text(text)
    with pytest.raises(InputError, match="is not from an earlier run"):
        folder.check(["a"])


def test_a_ledger_has_no_say_outside_its_folder(folder, tmp_path):
    entry = json.loads((tmp_path / LEDGER).read_text())["files"]["a"]
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / LEDGER).write_text(json.dumps({"files": {"../a": entry, str(tmp_path / "a"): entry}}))
    ResultFolder(tmp_path / "in", "run").write({"b": "new"})
    assert (tmp_path / "a").exists()
