"""The build cache: damage, a disk that is full or read-only, and clearing it."""

import errno
import os
import shutil
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest

import gridloop
from gridloop.errors import InputError
from gridloop.native import cache, toolchain
from gridloop.native.cache import CacheError, cached

FILES = {"model.bin": bytes(range(256)) * 8, "inner/table.txt": b"1 2 3", "empty": b""}


@pytest.fixture
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDLOOP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def fill(folder):
    for name, data in FILES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)


def never(folder):
    pytest.fail("built again")


def contents(folder):
    return {
        one.relative_to(folder).as_posix(): one.read_bytes() for one in folder.rglob("*") if one.is_file()
    }


def flip_a_bit(path):
    """The size and the date stay."""
    status, data = path.stat(), bytearray(path.read_bytes())
    data[len(data) // 2] ^= 1
    path.write_bytes(data)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


DAMAGES = {
    "a bit": lambda entry: flip_a_bit(entry / "model.bin"),
    "cut short": lambda entry: os.truncate(entry / "inner/table.txt", 2),
    "an empty file gone": lambda entry: (entry / "empty").unlink(),
    "the folder gone": shutil.rmtree,
    "a folder for a file": lambda entry: ((entry / "model.bin").unlink(), (entry / "model.bin").mkdir()),
    "a file for the folder": lambda entry: (shutil.rmtree(entry), entry.touch()),
    "no checksums": lambda entry: (entry.with_suffix(".json").unlink(), flip_a_bit(entry / "model.bin")),
    "empty checksums": lambda entry: (entry.with_suffix(".json").write_text("{}"), shutil.rmtree(entry)),
    "garbled checksums": lambda entry: (
        entry.with_suffix(".json").write_bytes(b"\xff"),
        shutil.rmtree(entry),
    ),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_entry_is_built_again_once(root, damage):
    entry = cached("kind", ["key"], fill)
    assert cached("kind", ["key"], never) == entry
    DAMAGES[damage](entry)
    assert contents(cached("kind", ["key"], fill)) == FILES
    cached("kind", ["key"], never)


def test_a_file_that_an_fmu_writes_beside_its_own_is_no_damage(root):
    (cached("kind", ["key"], fill) / "log.txt").touch()
    assert (cached("kind", ["key"], never) / "log.txt").exists()


def test_the_draft_of_a_killed_build_is_cleared_by_the_next_build(root):
    program = "import os; from gridloop.native.cache import cached; cached('a', [], lambda _: os._exit(3))"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 3
    assert list(root.glob("a/*.draft*"))
    cached("b", [], fill)
    assert not list(root.glob("a/*.draft*"))


def test_a_read_only_cache_is_named_and_still_hands_out_what_it_has(root, monkeypatch, command):
    def refuse(path, *_, **__):
        raise OSError(errno.EROFS, "Read-only file system", str(path))

    cached("kind", ["key"], fill)
    monkeypatch.setattr(Path, "mkdir", refuse)
    assert contents(cached("kind", ["key"], never)) == FILES
    with pytest.raises(CacheError, match=r"cache is read-only.*GRIDLOOP_CACHE") as raised:
        cached("kind", ["other"], fill)
    assert str(root) in str(raised.value)
    status, printed = command("doctor")
    assert status == 1 and "read-only" in printed.splitlines()[-1] + printed.splitlines()[-2]


@pytest.mark.parametrize(
    "error",
    [OSError(errno.ENOSPC, "Kein Platz"), OSError(errno.EDQUOT, "Quota"), InputError("error: NoSpaceLeft")],
)
def test_a_full_cache_is_named_and_keeps_no_half_entry(root, error):
    def build(folder):
        fill(folder)
        raise error

    with pytest.raises(CacheError, match=r"cache is full.*--clear-cache.*GRIDLOOP_CACHE"):
        cached("kind", [], build)
    assert cache.cache_size() == 0


@pytest.mark.parametrize("error", [InputError("M.mo:1: wrong"), PermissionError(errno.EACCES, "No", "M.mo")])
def test_the_cache_is_not_blamed_for_other_faults(root, error):
    def build(folder):
        raise error

    with pytest.raises(type(error)) as raised:
        cached("kind", [], build)
    assert raised.value is error


def test_clearing_deletes_gridloops_files_of_either_release_and_no_others(root, command, tmp_path):
    cached("fmu", [], fill)
    cached("binary", [], lambda folder: (folder / "large").write_bytes(bytes(1_000_000)))
    key = "0123456789abcdef" * 2
    theirs = ["notes.txt", "fmu/model.fmu", f"fmu/{key[::-1]}/data", f"photos/{key}/model.fmu", "fmu/gl-1/x"]
    for name in (*theirs, f"fmu/{key}/model.fmu", f"kernel/{key}.draft/kernel.so"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(bytes(100_000))
    (root / "vacant").mkdir()
    status, printed = command("doctor", "--clear-cache")
    assert status == 0 and "1.2 MB deleted" in printed
    assert set(contents(root)) == set(theirs)
    assert {one.name for one in root.iterdir()} == {"notes.txt", "fmu", "photos", "vacant"}


def test_clearing_spares_a_build_that_is_under_way(root):
    def build(folder):
        fill(folder)
        (clearing := threading.Thread(target=cache.clear_cache)).start()
        clearing.join()

    assert contents(cached("kind", [], build)) == FILES


def test_a_damaged_fmu_and_its_damaged_binary_give_the_same_fmu_again(root, tmp_path):
    (tmp_path / "M.mo").write_text("model M output Real y(start = 1); equation der(y) = -y; end M;")
    whole = gridloop.export("M", tmp_path / "a.fmu", source=tmp_path / "M.mo").read_bytes()
    (fmu,), (binary,) = root.glob("fmu/*/model.fmu"), root.glob("binary/*/M.*")
    os.truncate(fmu, 500)
    os.truncate(binary, 0)
    again = gridloop.export("M", tmp_path / "b.fmu", source=tmp_path / "M.mo")
    assert again.read_bytes() == whole and zipfile.ZipFile(again).testzip() is None


@pytest.mark.slow
def test_a_run_gives_the_same_after_every_file_of_the_cache_was_damaged(root, tmp_path, monkeypatch):
    """Among them are the kernel, the unpacked FMU and zig's own libraries."""
    libraries = toolchain._runtime_libraries(toolchain.host_platform())
    shutil.copytree(libraries, root / "zig" / libraries.name)
    shutil.copy(libraries.with_suffix(".json"), root / "zig")
    monkeypatch.delenv("ZIG_GLOBAL_CACHE_DIR")
    (tmp_path / "M.mo").write_text("model M output Real y(start = 1); equation der(y) = -y; end M;")
    (tmp_path / "study.toml").write_text(
        'simulation = { stop = 1, step = 0.1 }\ncomponents.m = { model = "M", source = "M.mo" }\n'
        'metrics.y = { kind = "final", signal = "m.y" }\n'
    )
    program = [sys.executable, "-c", "from gridloop.cli import main; main()", "run", "study.toml"]
    for _ in range(2):
        assert "0.3678" in subprocess.run(program, cwd=tmp_path, capture_output=True, text=True).stdout
        for path in filter(Path.is_file, root.glob("*/*/**/*")):
            os.truncate(path, path.stat().st_size // 2)
