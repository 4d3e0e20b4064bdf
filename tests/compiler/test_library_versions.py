"""Which installed version of a library a model gets."""

import pytest

from gridloop.compiler import Request
from gridloop.compiler.sources import gather


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a library where OMEdit would, or into another folder."""
    monkeypatch.setenv("APPDATA", str(tmp_path))
    for name in ("MODELICAPATH", "OPENMODELICALIBRARY", "OPENMODELICAHOME"):
        monkeypatch.delenv(name, raising=False)

    def write(name, version, notes="", where=".openmodelica/libraries", folder=None):
        path = tmp_path / where / (folder or f"{name} {version}") / "package.mo"
        path.parent.mkdir(parents=True)
        path.write_text(
            f"package {name} model Part end Part; "
            f'annotation(version = "{version.partition("+")[0]}"{notes}); '
            f"end {name};"
        )

    return write


@pytest.fixture
def sources(tmp_path):
    def gathered(body, uses="", **options):
        (tmp_path / "M.mo").write_text(f"model M {body} annotation(uses({uses})); end M;")
        return gather(Request("M", tmp_path / "M.mo", **options))

    return gathered


@pytest.mark.parametrize(
    ("wanted", "folder"),
    [
        (None, "Base 4.10.0"),
        ("4.0", "Base 4.0.0+maint.om"),
        ("3.2.3", "Base 3.2.3"),
        ("3.1", "Base 3.2.3"),
        ("2.5", "Base 4.9.0"),
        ("4.5.0", "Base 4.10.0"),
    ],
)
def test_uses_picks_among_the_installed_versions(install, sources, wanted, folder):
    for version in ("3.2.3", "4.0.0+maint.om", "4.10.0-beta.1", "4.10.0"):
        install("Base", version)
    install("Base", "4.9.0", ', conversion(noneFromVersion = "2.4", noneFromVersion = "2.5")')
    found = sources("Base.Part p;", f'Base(version = "{wanted}")' if wanted else "")
    assert found.top_level["Base"].name == folder
    assert found.version_conflicts() == []


def test_a_library_gets_the_versions_that_it_uses_itself(install, sources):
    install("Grid", "1.0.0", ', uses(Base(version = "1.0.0"))')
    for version in ("1.0.0", "2.0.0"):
        install("Base", version, f', uses(Services(version = "{version}"))')
        install("Services", version)
    found = sources("Services.Part s; Base.Part b; Grid.Part g;").top_level
    assert [found[name].name for name in ("Base", "Services")] == ["Base 1.0.0", "Services 1.0.0"]


def test_a_given_folder_wins_and_a_version_that_does_not_suit_is_named(install, sources, tmp_path):
    install("Base", "3.2.3")
    install("Base", "4.1.0", where="given", folder="Base")
    found = sources("Base.Part p;", 'Base(version = "3.2.3")', libraries=(tmp_path / "given",))
    (conflict,) = found.version_conflicts()
    assert "uses Base 3.2.3" in conflict and "4.1.0" in conflict


def test_a_neighbour_is_a_library_only_if_uses_names_it(install, sources):
    install("Base", "1.0.0", where=".", folder="Base")
    assert "Base" not in sources("Base.Part p;").top_level
    assert "Base" in sources("Base.Part p;", 'Base(version = "1.0.0")').top_level


def test_a_model_that_its_package_inherits_is_found(tmp_path):
    (tmp_path / "P.mo").write_text("package P package A model M end M; end A; package B = A; end P;")
    assert gather(Request("P.B.M", tmp_path / "P.mo")).model.name == "P.A.M"
