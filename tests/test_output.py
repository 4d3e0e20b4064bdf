"""A result folder gets all of its files or none, from one writer at a time."""

import pytest

from gridloop import InputError
from gridloop.output import ResultFolder, replacing


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_text() for path in folder.rglob("*")
    }


def fill_the_disk(path):
    with replacing(path):
        raise OSError(28, "No space left on device")


def test_files_are_written_beside_the_users_own(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    ResultFolder(tmp_path, "comparison").write({"a": "1", "logs/b": lambda path: path.write_text("2")})
    assert contents(tmp_path) == {"notes.txt": "mine", "a": "1", "logs": False, "logs/b": "2"}


def test_a_failure_leaves_the_earlier_results_and_names_the_file_not_its_draft(tmp_path):
    folder = ResultFolder(tmp_path, "comparison")
    folder.write({"a": "old", "b": "old"})
    with pytest.raises(InputError) as error:
        folder.write({"a": "new", "b": fill_the_disk})
    assert str(error.value) == f"{tmp_path / 'b'}: cannot be written: No space left on device"
    assert contents(tmp_path) == {"a": "old", "b": "old"}


def test_a_failure_leaves_no_new_folder(tmp_path):
    with pytest.raises(InputError):
        ResultFolder(tmp_path / "out", "sweep").write({"a": fill_the_disk})
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["folder", "file/b"])
def test_nothing_is_published_or_removed_if_one_file_cannot_be_put_in_place(tmp_path, name):
    folder = ResultFolder(tmp_path, "design")
    folder.write({"a": "old", "stale": "old", "file": "old", "folder/b": "old"})
    before = contents(tmp_path)
    with pytest.raises(InputError, match="results cannot be written there"), folder.draft() as draft:
        ResultFolder(draft, "design").write({"a": "new", name: "new"})
        folder.publish(draft, ["a", name], ["stale"])
    assert contents(tmp_path) == before


def test_stale_files_go_with_the_folders_that_they_leave_empty(tmp_path):
    folder = ResultFolder(tmp_path, "run")
    folder.write({"gone/a": "old", "shared/a": "old", "shared/mine": "mine"})
    with folder.draft() as draft:
        folder.publish(draft, [], ["gone/a", "shared/a", "never there"])
    assert contents(tmp_path) == {"shared": False, "shared/mine": "mine"}


def test_writing_refuses_the_folder_of_another_kind(tmp_path):
    ResultFolder(tmp_path, "run").write({"run.json": "{}", "report.html": "run"})
    with pytest.raises(InputError, match="holds the results of a run"):
        ResultFolder(tmp_path, "calibration").write({"report.html": "calibration"})


@pytest.mark.parametrize("record", ["", "[]", "{}", '{"files": 1}', '{"files": [1]}', "[" * 100_000], ids=len)
def test_a_damaged_record_lists_no_files(tmp_path, record):
    (tmp_path / "design.json").write_text(record)
    assert ResultFolder(tmp_path, "design").earlier_files() == []


def test_the_lock_has_one_holder_at_a_time(tmp_path):
    folder = ResultFolder(tmp_path, "sweep")
    with folder.locked(), pytest.raises(InputError, match="another sweep is running"), folder.locked():
        pass
    with folder.locked():
        pass
