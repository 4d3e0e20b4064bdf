"""A program as `model.c`: its functions, and the tables of the runtime's `gl_model_t`."""

import re
from collections.abc import Iterable, Sequence

from gridloop.compiler.analysis.jacobians import Tangents, pattern
from gridloop.compiler.analysis.program import STAGES, Program
from gridloop.compiler.emit import c_calls, c_text
from gridloop.compiler.emit.c_functions import FunctionWriter, Statement, Step
from gridloop.compiler.emit.c_loops import loop_c, pattern_c
from gridloop.compiler.model.dae import Assignment, Block, Check, Loop, Role, Slot, targets
from gridloop.compiler.request import Request

TOKEN = "@token@"  # replaced by a hash of the finished files

# These mirror fmu/runtime/model.h.
_TYPES = {"Real": 1, "Integer": 2, "Boolean": 3, "Enumeration": 4, "String": 5}
_START_VALUE, _CONTINUOUS_INPUT, _DISCRETE_INPUT = 1, 2, 3
_SEPARATOR, _ARGUMENT = "\x1f", "\x1e"
_DELAY_MEMORY = 4 + 2 * 4096


def _plain(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f]", " ", text)


def _without_folders(text: str) -> str:
    """An FMU names a file but not the folders of the machine that built it."""
    return re.sub(r"^(.*? at )?.*[/\\](?=[^/\\]+:\d+$)", r"\1", text)


def model_c(program: Program, request: Request) -> str:
    """The text of `model.c`, with `TOKEN` in the token's place."""
    return _Writer(program).text(request)


class _Writer:
    def __init__(self, program: Program) -> None:
        self.program, self.dae = program, program.dae
        self.writer = FunctionWriter(self.dae, self.index)
        self.tangents = Tangents(self.dae)
        self.texts = [_plain(slot.name) if slot.variable or slot.of else "" for slot in program.index]
        self.loop_names = {loop: f"loop{i}" for i, loop in enumerate(program.loops)}
        self.memory = 0

    def index(self, slot: Slot) -> int:
        if slot.role is Role.TANGENT and slot.of:
            return len(self.program.index) + self.program.index[slot.of]
        return self.program.index[slot]

    def text_index(self, text: str) -> int:
        self.texts.append(text)
        return len(self.texts) - 1

    def placed(self, text: str) -> int:
        return self.text_index(_plain(_without_folders(text)))

    def reserve(self, size: int) -> int:
        self.memory += size
        return self.memory - size

    def steps(self, blocks: Iterable[Block]) -> list[Step]:
        return [
            Statement(f"gl_solve_loop(m, &{self.loop_names[block]});", block.targets, block.uses)
            if isinstance(block, Loop)
            else block
            for block in blocks
        ]

    def loop(self, loop: Loop) -> Iterable[str]:
        running, size = self.program.running, len(loop.unknowns)
        varying = running.varying if loop in running.continuous else None
        memory, text = self.reserve(1 + size * (size + 5)), self.placed(loop.text)
        return loop_c(self.loop_names[loop], loop, self.writer, self.tangents, varying, memory, text)

    def tangent_steps(self) -> list[Step]:
        varying, of = self.program.running.varying, self.tangents.of
        blocks = [block for block in self.program.running.continuous if targets(block)[0] in varying]
        plain = iter(
            self.tangents.differentiate([one for one in blocks if isinstance(one, Assignment)], varying)
        )
        return [
            Statement(
                f"gl_differentiate_loop(m, &{self.loop_names[block]});",
                [of(slot) for slot in block.targets],
                [of(slot) for slot in block.uses if slot in varying],
            )
            if isinstance(block, Loop)
            else next(plain)
            for block in blocks
        ]

    def traits(self) -> Iterable[int]:
        functions, indicators = self.program.functions, set(self.program.ranges["indicators"])
        stage_of = {
            slot: i for i, stage in enumerate(STAGES, 1) for b in functions[stage] for slot in targets(b)
        }
        for slot in self.program.index:
            public = slot.is_public or slot in indicators
            access = _START_VALUE * (slot.role is Role.PARAMETER or slot in self.program.initial.exact)
            if slot.role is Role.INPUT:
                access = _CONTINUOUS_INPUT if slot.is_continuous else _DISCRETE_INPUT
            yield (_TYPES[slot.type] if public else 0) | access << 3 | stage_of.get(slot, 0) << 5

    def check(self, check: Check) -> str:
        message = "".join(_ARGUMENT if part is None else _plain(part) for part in check.message)
        kind = "terminated" if check.severity == "terminate" else "assertion failed"
        text = self.text_index(f"{kind} at {_plain(_without_folders(check.place))}: {message}")
        first = self.index(check.arguments[0].target) if check.arguments else 0
        return c_text.row(
            self.index(check.violated.target),
            first,
            text,
            f"GL_{check.severity.upper()}",
            int(check.momentary),
        )

    def tables(self) -> tuple[list[str], dict[str, object]]:
        """The tables' definitions, and the fields of `gl_model` that count and point to them."""
        dae, index, program = self.dae, self.index, self.program
        given = [
            *dae.having(Role.CONSTANT, Role.PARAMETER, Role.INPUT),
            *sorted(program.initial.exact, key=index),
        ]
        strings = {slot: i for i, slot in enumerate(slot for slot in given if slot.type == "String")}
        defaults = {slot: strings.get(slot, slot.value) for slot in given if strings.get(slot, slot.value)}
        own = [slot for slot in dae.pres if slot.role is Role.DISCRETE]
        discrete = [slot for slot in dae.pres if slot.role is not Role.DISCRETE and not slot.is_continuous]
        pres = [*own, *discrete, *(slot for slot in dae.pres if slot.is_continuous)]
        computed = (
            slot for block in (*program.initial.start, *program.running.event) for slot in targets(block)
        )
        suspects = [*program.ranges["inputs"], *program.ranges["states"], *computed]
        suspects = [
            slot
            for slot in dict.fromkeys(reversed(suspects))
            if slot.variable or slot.role is Role.DERIVATIVE
        ]
        suspects.reverse()
        suspects.sort(key=lambda slot: slot.role is not Role.DERIVED)
        rows: dict[str, Sequence[object]] = {
            "unsigned char traits": list(self.traits()),
            "int default_slots": [index(slot) for slot in defaults],
            "double defaults": [c_text.number(value or 0) for value in defaults.values()],
            "gl_input_start input_starts": [
                c_text.row(*map(index, (one.input, one.value, one.given))) for one in dae.input_starts
            ],
            "int suspects": [index(slot) for slot in suspects],
            "int guesses": [
                index(slot)
                for one in program.running.continuous
                if isinstance(one, Loop)
                for slot in one.unknowns
            ],
            "gl_switch switches": [
                c_text.row(index(one.slack) if one.slack else 0, self.placed(one.text))
                for one in dae.switches
            ],
            "gl_copy pre": [c_text.row(index(slot), index(dae.pres[slot])) for slot in pres],
            "gl_copy reinits": [
                c_text.row(index(value.target), index(state)) for state, value in dae.reinits.items()
            ],
            "gl_clock clocks": [
                c_text.row(*map(index, (c.start, c.period, c.tick, c.count)), self.placed(c.place))
                for c in dae.clocks
            ],
            "gl_check checks": [self.check(check) for check in dae.checks],
            "gl_delay delays": [
                c_text.row(
                    *map(index, (d.source.target, d.lag.target, d.longest, d.output, d.released)),
                    int(d.steady_lag),
                    self.reserve(_DELAY_MEMORY),
                    self.placed(f"delay() at {d.place}"),
                )
                for d in dae.delays
            ],
        }
        present = {declaration: cells for declaration, cells in rows.items() if cells}
        definitions = [c_text.table(declaration, cells) for declaration, cells in present.items()]
        fields: dict[str, object] = {name.split()[-1]: name.split()[-1] for name in present}
        counted = (
            "defaults",
            "starts",
            "guesses",
            "suspects",
            "pre",
            "reinits",
            "clocks",
            "checks",
            "delays",
        )
        fields |= {
            f"n_{name.split()[-1]}": len(cells) for name, cells in present.items() if name.endswith(counted)
        }
        blob = _SEPARATOR.join(self.texts).encode(errors="replace")
        definitions.append(
            c_text.string_table("texts", (blob[i : i + 400] for i in range(0, len(blob), 400)))
        )
        definitions.append(c_text.string_table("strings", (_plain(slot.value).encode() for slot in strings)))
        pre_counts = {"n_pre_unknowns": len(own), "n_pre_discrete": len(own) + len(discrete)}
        return definitions, fields | pre_counts | {"texts": "texts", "strings": "strings"}

    def span(self, first: str, last: str | None = None) -> str:
        """The `gl_range` from one of the program's ranges to another."""
        names, sizes = list(self.program.ranges), [len(slots) for slots in self.program.ranges.values()]
        return c_text.row(
            sum(sizes[: names.index(first)]), sum(sizes[names.index(first) : names.index(last or first) + 1])
        )

    def text(self, request: Request) -> str:
        program, dae = self.program, self.dae
        parts = [text for loop in program.loops for text in self.loop(loop)]
        parts.append("static GL_INLINE_IF_KNOWN gl_function compute_event;\n")
        parts += [
            self.writer.function(f"compute_{name}", self.steps(b)) for name, b in program.functions.items()
        ]
        parts.append(self.writer.function("compute_tangent", self.tangent_steps()))
        by_states = pattern(
            program.functions["derivatives"], program.ranges["derivatives"], program.ranges["states"]
        )
        parts += pattern_c("state_pattern", by_states)
        definitions, fields = self.tables()
        begun = (
            slot for state in program.ranges["states"] for slot in program.initial_dependencies.get(state, ())
        )
        fields |= {
            "token": f'"{TOKEN}"',
            "n_values": len(program.index),
            "kept_switches": self.reserve(3 * len(dae.switches)),
            "kept_guesses": self.reserve(sum(len(loop.unknowns) for loop in program.loops)),
            "n_memory": self.memory,
            "initial": self.index(dae.initial),
            "terminal": self.index(dae.terminal) if dae.terminal else 0,
            "homotopy": self.index(dae.homotopy) if dae.homotopy else 0,
            "needs_homotopy": int(program.initial.needs_homotopy),
            "dynamic": self.span("states", "others"),
            **{
                name: self.span(name)
                for name in ("states", "nominals", "held", "live", "indicators", "instants")
            },
            **{name: f"compute_{name}" for name in ("start", "initialise", "event", "tangent")},
            "pattern": "&state_pattern",
            "stages": c_text.row(*(f"compute_{stage}" for stage in STAGES)),
            "inputs_initialise_states": int(any(slot.role is Role.INPUT for slot in begun)),
            "solver": f"GL_{request.solver.upper()}",
            "solver_step": c_text.number(request.solver_step or 0),
            "tolerance": c_text.number(request.tolerance),
        }
        model = "".join(f"    .{name} = {value},\n" for name, value in fields.items())
        heading = f'/* {request.model}, compiled by gridloop. */\n#include "model.h"\n'
        calls = c_calls.definitions(self.writer.translator)
        return "\n".join(
            [heading, *calls, *parts, *definitions, f"\nGL_API const gl_model_t gl_model = {{\n{model}}};\n"]
        )
