"""rumoca 0.10.2's flat JSON to `flat.Model`. No other module knows that format."""

import itertools
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from gridloop.compiler.frontends.rumoca.drafts import PASSED
from gridloop.compiler.frontends.rumoca.respelling import NO_TIME
from gridloop.compiler.frontends.rumoca.second_attempts import unit_text
from gridloop.compiler.model import flat
from gridloop.errors import UnsupportedError

Json = Any

INSTANCE = "gridloop_instance"  # the name of the model, where it is flattened as a component

_OPERATORS = {
    "Mul": "*", "Div": "/", "Exp": "^", "MulElem": ".*", "DivElem": "./", "ExpElem": ".^", "And": "and",
    "Or": "or", "Eq": "==", "Neq": "<>", "Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">=",
}  # fmt: skip
_ADDITIVE = {"Add": False, "AddElem": False, "Sub": True, "SubElem": True}
_ARRAYS = {"Array": "{}", "Horizontal": "[,]", "Vertical": "[;]"}
_STATE_SELECT = {"Never": 1, "Avoid": 2, "Prefer": 4, "Always": 5}
_NAMED_ARGUMENT = "__rumoca_named_arg__."


def _source_id(name: str) -> int:
    """Spans name their file by the FNV-1a hash of its path."""
    state = 0xCBF29CE484222325
    for byte in name.replace("\\", "/").encode():
        state = (state ^ byte) * 0x100000001B3 % 2**64
    return state


def _tagged(node: Json) -> tuple[str, Json]:
    return (node, None) if isinstance(node, str) else next(iter(node.items()))


@dataclass(frozen=True)
class Copy:
    """A file as rumoca reads it, under its `name` in messages. Generated lines have their own `places`."""

    name: str
    text: str
    places: tuple[str, ...] = ()

    def place(self, line: int) -> str:
        return self.places[min(line, len(self.places)) - 1] if self.places else f"{self.name}:{line}"


class Reader:
    """`files` are keyed by the paths under which rumoca read them."""

    def __init__(self, data: Json, files: Mapping[str, Copy], fallback_place: str) -> None:
        self.data = data
        self.files = {_source_id(path): entry for path, entry in files.items()}
        self.line_starts: dict[int, list[int]] = {}
        self.fallback_place = self.current_place = fallback_place
        self.top_inputs = set(data["top_level_input_components"])
        self.top_connectors = set(data["top_level_connectors"])
        self.enumerations: dict[str, dict[int, str]] = {}
        for name, ordinal in data["enum_literal_ordinals"].items():
            kind, _, literal = name.rpartition(".")
            known = self.enumerations.setdefault(kind, {})
            known[ordinal] = min(literal, known.get(ordinal, literal), key=len)  # each is there quoted too
        self.structural = {
            next((name for name in candidates if name in data["variables"]), "")
            for selection in data.get("parameter_branch_selections", ())
            for candidates in selection["references"]
        }

    def model(self) -> flat.Model:
        data = self.data
        variables = {
            name: self.variable(variable)
            for name, variable in data["variables"].items()
            if PASSED not in name
        }
        return flat.Model(
            variables=variables,
            running=self.section("", [self.when(chain) for chain in data["when_chains"]]),
            initial=self.section("initial_", []),
            functions={name: self.function(function) for name, function in data["functions"].items()},
            literals=data["enum_literal_ordinals"],
        )

    def place(self, span: Json) -> str:
        """`file:line`, remembered as the place of whatever is refused next."""
        source = span and span["source"]
        if source not in self.files:
            self.current_place = self.fallback_place
            return self.current_place
        file = self.files[source]
        if source not in self.line_starts:
            self.line_starts[source] = [0, *(found.end() for found in re.finditer(b"\n", file.text.encode()))]
        self.current_place = file.place(bisect_right(self.line_starts[source], span["start"]))
        return self.current_place

    def refusal(self, construct: str) -> UnsupportedError:
        return UnsupportedError(
            f"{self.current_place}: {construct} is not supported by the embedded compiler."
        )

    def variable(self, node: Json) -> flat.Variable:
        name, place = node["name"], self.place(node["source_span"])
        kind, enumeration = self.type_of(node)
        variability = _tagged(node["variability"])[0].lower()
        if variability not in ("constant", "parameter"):
            variability = "discrete" if variability == "discrete" or kind != "Real" else "continuous"
        final = self.data["variable_final_flags"].get(name, False)
        return flat.Variable(
            name=name,
            type=kind,
            shape=tuple(node["dims"]),
            variability=variability,  # type: ignore[arg-type]
            causality=self.causality(node),
            place=place,
            binding=self.optional(node["binding"]),
            start=self.optional(node["start"]) if self.has_start(node) else None,
            fixed=node["fixed"] and tuple(node["fixed"]),
            minimum=self.optional(node["min"]),
            maximum=self.optional(node["max"]),
            nominal=self.optional(node["nominal"]),
            state_select=_STATE_SELECT.get(node["state_select"]),
            unit=unit_text(node["unit"] or ""),
            description=node["description"] or "",
            enumeration=enumeration,
            structural=name in self.structural or (node["evaluate"] and not final),
            final=final or node["is_protected"],
        )

    def has_start(self, node: Json) -> bool:
        """rumoca fills in a literal start of its own, which points at no literal in the source."""
        if node["start"] is None:
            return False
        tag, body = _tagged(node["start"])
        span = body.get("span")
        if tag != "Literal":
            return True
        if not span or span["source"] not in self.files:
            return any(body["value"].values())
        text = self.files[span["source"]].text.encode()[span["start"] : span["end"]]
        return any(body["value"].values()) or bool(re.match(rb'[-+\d."]|false\b', text))

    def predefined(self, canonical: int) -> flat.Type | None:
        kinds: tuple[flat.Type, ...] = ("Real", "Integer", "Boolean", "String")
        return next(
            (kind for kind in kinds if self.data["predefined_types"][kind.lower()] == canonical), None
        )

    def type_of(self, node: Json) -> tuple[flat.Type, flat.Enumeration | None]:
        canonical = self.data["effective_types"][str(node["type_id"])]["canonical_type"]
        if kind := self.predefined(canonical):
            return kind, None
        written = self.data["variable_type_names"][node["name"]]
        if canonical not in self.data["enumeration_type_roots"]:
            raise self.refusal(f"{node['name']}, a variable of type {written},")
        # The type's name is given as written. Where two enumerations end in it, a literal tells which.
        short = written.rpartition(".")[2]
        names = [name for name in self.enumerations if name.rpartition(".")[2] == short]
        mentioned = str(node["binding"]) + str(node["start"])
        name = max(
            names, key=lambda name: (f"'{name}." in mentioned, name.endswith(written), len(name)), default=""
        )
        if not name:
            return "Integer", None
        literals = self.enumerations[name]
        return "Enumeration", flat.Enumeration(name, tuple(literals[ordinal] for ordinal in sorted(literals)))

    def causality(self, node: Json) -> Any:
        declared = _tagged(node["causality"])[0]
        parts = re.sub(r"\[[^]]*\]", "", node["name"]).split(".")
        outer = node["name"].partition(".")[0]
        visible = len(parts) == 1 or parts[0] in self.top_connectors or outer in self.data["record_instances"]
        if declared == "Input" and (visible or parts[0] in self.top_inputs) and not node["is_protected"]:
            return "input"
        return "output" if declared == "Output" and visible and not node["is_protected"] else "local"

    def section(self, prefix: str, whens: list[flat.When]) -> flat.Section:
        data = self.data
        return flat.Section(
            equations=list(self.equations(data[f"{prefix}equations"], data[f"{prefix}structured_equations"])),
            clauses=[*whens, *map(self.assertion, data[f"{prefix}assert_equations"])],
            algorithms=[
                flat.Algorithm(self.statements(node["statements"])) for node in data[f"{prefix}algorithms"]
            ],
        )

    def equations(self, rows: list[Json], families: list[Json]) -> Iterator[flat.Equation]:
        """The inner rows of some for-loops are placeholders, `der(x[i]) = 0`; their template is the truth."""
        templates = {
            family["first_equation_index"]: family
            for family in families
            if not family["interiors_materialized"]
        }
        position = 0
        while position < len(rows):
            place = self.place(rows[position].get("span"))
            family = templates.pop(position, None)
            if family is None:
                yield flat.Equation(*self.sides(rows[position]["residual"]), place)
                position += 1
                continue
            if not family["template"] or len(family["template"]["body"]) != family["equations_per_point"]:
                raise self.refusal("this for-loop")
            body = [self.sides(residual) for residual in family["template"]["body"]]
            binders = family["domain"]["binders"]
            ranges = [
                range(b["lower"], b["upper"] + (1 if b["step"] > 0 else -1), b["step"]) for b in binders
            ]
            for values in itertools.product(*ranges):
                indices = tuple(zip((binder["display_name"] for binder in binders), values, strict=True))
                yield from (flat.Equation(left, right, place, indices) for left, right in body)
                position += len(body)
        if templates:
            raise self.refusal("this nesting of for-loops")

    def sides(self, residual: Json) -> tuple[flat.Expression, flat.Expression]:
        tag, body = _tagged(residual)
        if tag == "Binary" and body["op"] == "Sub":
            return self.expression(body["lhs"]), self.expression(body["rhs"])
        return self.expression(residual), 0

    def when(self, chain: Json) -> flat.When:
        place = self.place(chain.get("span") or chain["first"].get("span"))
        branches = [chain["first"], *chain["else_when"]]
        return flat.When(
            tuple((self.expression(b["condition"]), self.statements(b["equations"])) for b in branches), place
        )

    def assertion(self, node: Json) -> flat.Assert:
        place = self.place(node.get("span"))
        condition, message = self.expression(node["condition"]), self.expression(node["message"])
        return flat.Assert(condition, message, self.optional(node.get("level")), place)

    def statements(self, nodes: Iterable[Json] | None) -> tuple[flat.Statement, ...]:
        return tuple(self.statement(*_tagged(node)) for node in nodes or () if _tagged(node)[0] != "Empty")

    def statement(self, tag: str, node: Json) -> flat.Statement:
        """A statement of an algorithm, or an equation of a when-clause."""
        place = self.place(node and node.get("span"))
        match tag:
            case "Assign":
                return flat.Assign(flat.Name(node["target"]), self.expression(node["value"]), place)
            case "Assignment":
                return flat.Assign(self.reference(node["comp"]), self.expression(node["value"]), place)
            case "Reinit":
                state = flat.Name(node["state"]) if "state" in node else self.reference(node["variable"])
                return flat.Reinit(state, self.expression(node["value"]), place)
            case "Assert":
                return self.assertion(node)
            case "Terminate":
                return flat.Terminate(self.expression(node["message"]), place)
            case "FunctionCallOutputs":
                targets = flat.Results(tuple(flat.Name(name) if name else None for name in node["outputs"]))
                return flat.Assign(targets, self.expression(node["function"]), place)
            case "FunctionCall":
                return self.call_statement(node, place)
            case "For":
                body = self.statements(node["equations"])
                for index in reversed(node["indices"]):
                    body = (flat.For(index["ident"], self.expression(index["range"]), body, place),)
                return body[0]
            case "Conditional":
                branches = [(self.expression(test), self.statements(body)) for test, body in node["branches"]]
                return flat.If((*branches, (True, self.statements(node["else_branch"]))), place)
            case "If":
                return flat.If(
                    (*self.blocks(node["cond_blocks"]), (True, self.statements(node["else_block"]))), place
                )
            case "While":
                return flat.While(*self.blocks([node["block"]])[0], place)
            case "Break":
                return flat.Break(place)
            case "Return":
                return flat.Return(place)
            case "When":
                return flat.When(self.blocks(node["blocks"]), place)
        raise self.refusal(f"`{tag.lower()}`")

    def blocks(self, nodes: list[Json]) -> tuple[tuple[flat.Expression, tuple[flat.Statement, ...]], ...]:
        return tuple((self.expression(node["cond"]), self.statements(node["stmts"])) for node in nodes)

    def call_statement(self, node: Json, place: str) -> flat.Statement:
        call = self.call(self.name(node["comp"]), node["args"])
        arguments = (*call.arguments, *(value for _, value in call.named))
        if call.function == "assert":
            return flat.Assert(
                arguments[0], arguments[1], arguments[2] if len(arguments) > 2 else None, place
            )
        if call.function == "terminate":
            return flat.Terminate(arguments[0], place)
        targets = tuple(self.reference(target) if target else None for target in node["outputs"])
        return flat.Assign(flat.Results(targets), call, place)

    def function(self, node: Json) -> flat.Function:
        inputs, outputs, others = (
            tuple(map(self.local, node[group])) for group in ("inputs", "outputs", "locals")
        )
        body, external = self.statements(node["body"]), node["external"] and self.external(node)
        return flat.Function(inputs, outputs, others, body, node["is_constructor"], external)

    def external(self, function: Json) -> flat.External:
        self.place(function.get("span"))
        given = function["external"]

        def texts(key: str) -> tuple[str, ...]:
            values = [
                self.expression(one["value"]) for one in given.get("annotations", ()) if one["name"] == [key]
            ]
            items = [
                item for one in values for item in (one.arguments if isinstance(one, flat.Builtin) else [one])
            ]
            if not all(isinstance(item, str) for item in items):
                raise self.refusal(f"the computed annotation {key} of {function['name']}")
            return tuple(map(str, items))

        name, arguments, result = given["function_name"], self.all(given["args"]), given["output_name"]
        if not name:  # the default call
            if len(function["outputs"]) != 1:
                raise self.refusal(f"the external function {function['name']}")
            name, result = function["name"].rpartition(".")[2], function["outputs"][0]["name"]
            arguments = tuple(flat.Name(one["name"]) for one in function["inputs"])
        return flat.External(
            given["language"],
            name,
            arguments,
            result,
            includes=texts("Include"),
            include_folders=texts("IncludeDirectory"),
            libraries=texts("Library"),
            library_folders=texts("LibraryDirectory"),
            source_folders=texts("SourceDirectory"),
        )

    def local(self, node: Json) -> flat.Local:
        shape = tuple(map(self.subscript, node["shape_expr"])) or tuple(node["effective_type"]["dimensions"])
        fields = None
        if node["type_class"] == "Record":
            record = self.data["record_types"].get(str(node["type_def_id"]), {"fields": []})
            fields = tuple(field["name"] for field in record["fields"])
        canonical = node["effective_type"]["canonical_type"]
        kind = (
            "Enumeration" if canonical in self.data["enumeration_type_roots"] else self.predefined(canonical)
        )
        return flat.Local(node["name"], shape, self.optional(node["default"]), fields, kind or "Real")

    def name(self, node: Json) -> str:
        return str(node if isinstance(node, str) else node["name"])

    def reference(self, node: Json) -> flat.Expression:
        result: flat.Expression | None = None
        for part in node["parts"][node["parts"][0]["ident"] == INSTANCE :]:
            result = flat.Name(part["ident"]) if result is None else flat.Field(result, part["ident"])
            result = self.indexed(result, part["subs"])
        assert result is not None
        return result

    def indexed(self, base: flat.Expression, subscripts: list[Json]) -> flat.Expression:
        return flat.Index(base, tuple(map(self.subscript, subscripts))) if subscripts else base

    def subscript(self, node: Json) -> flat.Expression | None:
        tag, body = _tagged(node)
        return None if tag == "Colon" else body["value"] if tag == "Index" else self.expression(body["expr"])

    def optional(self, node: Json) -> flat.Expression | None:
        return None if node is None or _tagged(node)[0] == "Empty" else self.expression(node)

    def all(self, nodes: Iterable[Json]) -> tuple[flat.Expression, ...]:
        return tuple(map(self.expression, nodes))

    def call(self, name: str, arguments: list[Json]) -> flat.Call:
        positional, named = [], []
        for argument in arguments:
            tag, body = _tagged(argument)
            if tag == "FunctionCall" and self.name(body["name"]).startswith(_NAMED_ARGUMENT):
                named.append(
                    (self.name(body["name"]).removeprefix(_NAMED_ARGUMENT), self.expression(body["args"][0]))
                )
            else:
                positional.append(self.expression(argument))
        return flat.Call(name, tuple(positional), tuple(named))

    def expression(self, node: Json) -> flat.Expression:
        tag, body = _tagged(node)
        match tag:
            case "Literal":
                kind, value = _tagged(body["value"])
                return float(value) if kind == "Real" else value
            case "VarRef" if PASSED in self.name(body["name"]):
                carrier = self.data["variables"][self.name(body["name"])]
                return self.indexed(self.expression(carrier["binding"]), body["subscripts"])
            case "VarRef":
                return self.indexed(flat.Name(self.name(body["name"])), body["subscripts"])
            case "Binary" if body["op"] in _ADDITIVE:
                return self.sum(node)
            case "Binary":
                return flat.Builtin(_OPERATORS[body["op"]], self.all([body["lhs"], body["rhs"]]))
            case "Unary":
                operand = self.expression(body["rhs"])
                name = {"Minus": "-", "DotMinus": "-", "Not": "not"}.get(body["op"])
                return flat.Builtin(name, (operand,)) if name else operand
            case "BuiltinCall":
                return flat.Builtin(
                    body["function"][0].lower() + body["function"][1:], self.all(body["args"])
                )
            case "FunctionCall":
                return self.call(self.name(body["name"]), body["args"])
            case "If":
                branches = tuple(
                    (self.expression(test), self.expression(value)) for test, value in body["branches"]
                )
                return flat.Conditional(branches, self.expression(body["else_branch"]))
            case "Array":
                return flat.Builtin(_ARRAYS[body["kind"]], self.all(body["elements"]))
            case "Range":
                step = body["step"] or {"Literal": {"value": {"Integer": 1}}}
                return flat.Builtin(":", self.all([body["start"], step, body["end"]]))
            case "ArrayComprehension" if not body["filter"]:
                indices = tuple((index["name"], self.expression(index["range"])) for index in body["indices"])
                return flat.Comprehension(self.expression(body["expr"]), indices)
            case "Tuple":
                return flat.Results(tuple(map(self.optional, body["elements"])))
            case "Index":
                return self.indexed(self.expression(body["base"]), body["subscripts"])
            case "FieldAccess":
                return flat.Field(self.expression(body["base"]), body["field"])
            case "StringConversion":
                return flat.Builtin("String", (self.expression(body["value"]),))
        raise self.refusal(f"an expression of the kind {tag}")

    def sum(self, node: Json) -> flat.Expression:
        """One node for a chain of + and -, which at a large bus is too long to recurse into."""
        terms = []
        while "Binary" in node and node["Binary"]["op"] in _ADDITIVE:
            body = node["Binary"]
            term = self.expression(body["rhs"])
            if term != NO_TIME:
                terms.append(flat.Builtin("-", (term,)) if _ADDITIVE[body["op"]] else term)
            node = body["lhs"]
        return flat.Builtin("+", (self.expression(node), *reversed(terms)))
