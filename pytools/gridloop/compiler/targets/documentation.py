"""The documentation page and licence that an FMU carries."""

from html.parser import HTMLParser

import jinja2

from gridloop import __version__, locations
from gridloop.compiler.request import Request
from gridloop.compiler.targets.interface import Interface
from gridloop.modelica_text.elements import ClassText

_MOST_ROWS = 500


class _Paragraphs(HTMLParser):
    """A class's documentation as plain paragraphs, so that nothing in it runs in a reader's browser."""

    def __init__(self) -> None:
        super().__init__()
        self.found = [""]

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in ("p", "pre", "li", "tr", "br", "h4", "h5", "blockquote"):
            self.found.append("")
        self.found[-1] += {"sub": "_", "sup": "^", "td": " ", "th": " "}.get(tag, "")

    def handle_data(self, data: str) -> None:
        self.found[-1] += data


def page(shown: Interface, request: Request, text: ClassText) -> str:
    """`documentation/index.html`."""
    paragraphs = _Paragraphs()
    paragraphs.feed(text.documentation)
    template = (locations.FMU_TEMPLATES / "index.html").read_text(encoding="utf-8")
    form: jinja2.Template = jinja2.Template(template, autoescape=True, trim_blocks=True)
    return form.render(
        request=request,
        version=__version__,
        description=text.description,
        paragraphs=[paragraph.strip() for paragraph in paragraphs.found if paragraph.strip()],
        groups={
            title: [one for one in shown.variables if one.causality == causality]
            for title, causality in (("Inputs", "input"), ("Outputs", "output"), ("Parameters", "parameter"))
        },
        most_rows=_MOST_ROWS,
    )


def licence() -> str:
    """`documentation/licenses/license.txt`."""
    scope = (
        "The licence below covers the gridloop runtime in this FMU, and its parts of the GridLoop library.\n"
        "Any other model in it stays under its owner's terms.\n\n"
    )
    return scope + locations.LICENCE.read_text(encoding="utf-8")
