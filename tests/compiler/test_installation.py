"""Finding and installing omc, with a stand-in for it in a channel on the disk."""

import hashlib
import io
import json
import os
import shutil
import sys
import tarfile

import pytest

import gridloop
from gridloop.compiler import omc_download, openmodelica
from gridloop.compiler.openmodelica import TESTED_RELEASE

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-in is a script; folders are XDG's")

OMC = f"#!/bin/sh\necho v{TESTED_RELEASE}-cmake\n"


@pytest.fixture(autouse=True)
def bare_machine(tmp_path, monkeypatch):
    for name in ("OPENMODELICAHOME", "MODELICAPATH", "APPDATA", "CC"):
        monkeypatch.delenv(name, raising=False)
    folders = [folder for folder in os.get_exec_path() if not shutil.which("omc", path=folder)]
    monkeypatch.setenv("PATH", os.pathsep.join(folders))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setattr(omc_download, "CHANNEL", (tmp_path / "channel").as_uri())


def publish(tmp_path, packages):
    """Each package has a name, one program with its text, and the names of those that it needs."""
    folder, index = tmp_path / "channel" / "noarch", {}
    folder.mkdir(parents=True)
    for name, program, text, depends in packages:
        record = {
            "name": name,
            "version": TESTED_RELEASE,
            "build": "0",
            "build_number": 0,
            "depends": depends,
        }
        paths = {"paths_version": 1, "paths": [{"_path": f"bin/{program}", "path_type": "hardlink"}]}
        files = {f"bin/{program}": text, "info/index.json": json.dumps(record)}
        path = folder / f"{name}-{TESTED_RELEASE}-0.tar.bz2"
        with tarfile.open(path, "w:bz2") as archive:
            for file, content in {**files, "info/paths.json": json.dumps(paths)}.items():
                entry = tarfile.TarInfo(file)
                entry.size, entry.mode = len(content), 0o755
                archive.addfile(entry, io.BytesIO(content.encode()))
        index[path.name] = record | {"sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
    (folder / "repodata.json").write_text(json.dumps({"info": {"subdir": "noarch"}, "packages": index}))
    return folder


def place_omc(home, text):
    (home / "bin").mkdir(parents=True, exist_ok=True)
    (home / "bin" / "omc").write_text(text)
    (home / "bin" / "omc").chmod(0o755)
    return home / "bin" / "omc"


def test_omc_is_installed_once_with_its_c_compiler_and_without_java(tmp_path, command):
    compiler = "x86_64-conda-linux-gnu-cc"
    packages = [("omcompiler", "omc", OMC, ["openjdk", "gcc"]), ("gcc", compiler, "", [])]
    channel = publish(tmp_path, [*packages, ("openjdk", "java", "", ["fonts"]), ("fonts", "fonts", "", [])])
    status, printed = command("doctor", "--install-openmodelica")
    omc = openmodelica.find_omc()
    assert status == 0 and f"({omc}), the tested release" in printed and "installPackage(Modelica)" in printed
    assert omc == tmp_path / "data" / "gridloop" / f"openmodelica-{TESTED_RELEASE}" / "bin" / "omc"
    assert {path.name for path in omc.parent.iterdir()} == {"omc", compiler}
    assert openmodelica.environment()["CC"] == compiler
    shutil.rmtree(channel)
    status, printed = command("doctor", "--install-openmodelica")
    assert status == 0 and "nothing was installed" in printed


@pytest.mark.parametrize(
    ("name", "text", "lost", "message"),
    [
        ("omcompiler", OMC, "make-*", "could not be downloaded .* nothing was installed"),
        ("omcompiler", "#!/bin/sh\nexit 1\n", "none", "does not run"),
        ("another", OMC, "none", r"no omc for this machine\. Install OpenModelica from https"),
    ],
)
def test_a_failed_installation_leaves_nothing(tmp_path, name, text, lost, message):
    for file in publish(tmp_path, [(name, "omc", text, ["make"]), ("make", "make", "", [])]).glob(lost):
        file.unlink()
    with pytest.raises(gridloop.InputError, match=message):
        gridloop.doctor(install_openmodelica=True)
    assert not [path for path in openmodelica.download_folder().iterdir() if path.is_dir()]


def test_the_users_own_omc_comes_first_and_then_the_newest_download(tmp_path, monkeypatch):
    place_omc(openmodelica.download_folder() / "openmodelica-1.9.0", OMC)
    assert place_omc(openmodelica.download_folder() / "openmodelica-1.26.0", OMC) == openmodelica.find_omc()
    monkeypatch.setenv("PATH", str(tmp_path / "path" / "bin"), prepend=os.pathsep)
    assert place_omc(tmp_path / "path", OMC) == openmodelica.find_omc()
    monkeypatch.setenv("OPENMODELICAHOME", str(tmp_path / "home"))
    assert place_omc(tmp_path / "home", OMC) == openmodelica.find_omc()


def test_doctor_names_an_untested_release_and_the_libraries(tmp_path, monkeypatch):
    place_omc(openmodelica.download_folder() / "openmodelica-1.9.0", "#!/bin/sh\necho OpenModelica 1.9.0\n")
    library = tmp_path / ".openmodelica" / "libraries" / "Modelica 4.0.0+maint.om"
    library.mkdir(parents=True)
    (library / "package.mo").write_text('package Modelica annotation(version = "4.0.0"); end Modelica;')
    found = {finding.subject: finding.text for finding in gridloop.doctor()}
    assert "not tested" in found["OpenModelica"] and found["Front end"].startswith("OpenModelica")
    assert found["Other libraries"].endswith(": Modelica 4.0.0") and "Standard library" not in found


def test_omc_is_asked_for_its_version_again_only_when_it_has_changed(tmp_path, monkeypatch):
    answers = iter(["first", "second"])
    monkeypatch.setattr(openmodelica, "version_of", lambda omc: next(answers))
    monkeypatch.setenv("GRIDLOOP_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("OPENMODELICAHOME", str(tmp_path))
    place_omc(tmp_path, "a binary")
    assert openmodelica.identity() == "first"
    openmodelica._remembered_version.cache_clear()  # as in the next process
    assert openmodelica.identity() == "first"
    place_omc(tmp_path, "a newer binary")
    assert openmodelica.identity() == "second"
