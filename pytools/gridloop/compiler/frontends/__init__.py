"""Modelica text to a flat model. A front end is whatever returns a `flat.Model`."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from typing import TYPE_CHECKING

from gridloop.compiler import openmodelica
from gridloop.compiler.sources import Sources
from gridloop.modelica_text.source_file import check_nesting
from gridloop.native.toolchain import package_version

if TYPE_CHECKING:  # a cached build needs no flat model, and starts sooner without
    from gridloop.compiler.model import flat


@dataclass(frozen=True)
class FrontEnd:
    """`identity` names its release, for the cache's key. `module` is imported only to build."""

    module: str
    identity: Callable[[], str]

    def flatten(self, sources: Sources, modified: str) -> "flat.Model":
        """The flat model of `modified`, the model's name with its modifiers."""
        if self is RUMOCA:
            for file in sources.files.values():
                check_nesting(file)
        from gridloop.compiler.frontends.differences import with_differences
        from gridloop.compiler.frontends.sizes import refuse_huge

        refuse_huge(sources, modified)
        model: flat.Model = import_module(f"{__name__}.{self.module}").flatten(sources, modified)
        return replace(with_differences(model, sources), roots=sources.top_level)


NO_RUMOCA = "the Python package rumoca is not installed (some platforms have no wheel of it)"
RUMOCA = FrontEnd("rumoca.frontend", lambda: f"rumoca {package_version('rumoca')}")
OPENMODELICA = FrontEnd("omc.frontend", lambda: f"omc {openmodelica.identity()}")
