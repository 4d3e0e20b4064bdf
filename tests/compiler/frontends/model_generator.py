"""Seeded random Modelica, legal by construction, that is rich in modifiers and redeclarations.

Each model draws a few of the `FEATURES`, so that it stays small and they meet in ever new combinations.
"""

import random
from dataclasses import dataclass, field

FEATURES = (
    "replaceable", "constrainedby", "replaceable class", "short class", "records", "record values",
    "replaceable record", "packages", "functions", "outer", "arrays", "vectors", "sizes", "conditional",
    "when", "algorithm", "states", "types", "connect", "protected", "final", "local",
)  # fmt: skip


@dataclass
class Class:
    """`slots` are what a modifier may reach, by name. The classes of a `family` may replace its first."""

    name: str
    slots: dict[str, "Slot"] = field(default_factory=dict)
    family: list["Class"] = field(default_factory=list)


@dataclass
class Slot:
    kind: str
    cls: Class | None = None
    is_array: bool = False
    replaceable: bool = False


class Generator:
    def __init__(self, seed, features=None):
        self.random = random.Random(seed)
        self.features = features or self.random.sample(FEATURES, self.random.randint(3, 9))
        self.lines, self.count = [], 0

    def has(self, feature, chance=0.6):
        return feature in self.features and self.random.random() < chance

    def maybe(self, chance=0.5):
        return self.random.random() < chance

    def name(self, letter):
        self.count += 1
        return f"{letter}{self.count}"

    def value(self, names):
        number = f"{self.random.randint(11, 299) / 100}"
        if not names or self.maybe(0.35):
            return number
        one, other = self.random.choice(names), self.random.choice(names)
        return self.random.choice([one, one, f"{number}*{one}", f"{one} + {other}/2"])

    def spread(self, single, sizes):
        """A value for nested arrays of two components each."""
        if not sizes:
            return single()
        one, other = self.spread(single, sizes - 1), self.spread(single, sizes - 1)
        forms = [f"{{{one}, {other}}}"] * 2 + [f"fill({one}, 2)"]
        return self.random.choice(forms + [f"2*{{{one}, {other}}}"] * ("." in one and "R" not in one + other))

    def modifiers(self, cls, names, is_array=False, sizes=0, chance=0.4, records=()):
        """`(...)` for an instance, or nothing. `sizes` counts the arrays that split its values."""
        found = []
        for name, slot in cls.slots.items():
            if self.maybe(chance if slot.kind in ("real", "vector", "state") else 0.55):
                each = is_array and (slot.replaceable or self.maybe())
                text = self.modifier(name, slot, names, sizes + (is_array and not each), records)
                if text and each:
                    text = f"redeclare each {text[10:]}" if text.startswith("redeclare") else f"each {text}"
                found += [text] if text else []
        return f"({', '.join(found)})" if found else ""

    def modifier(self, name, slot, names, sizes, records):
        def real():
            return self.value(names)

        match slot.kind:
            case "real":
                return f"{name} = {self.spread(real, sizes)}"
            case "constant":
                return None if sizes else f"{name} = {self.value([])}"
            case "vector":
                return f"{name} = {self.spread(real, sizes + 1)}"
            case "size":
                return None if sizes else f"{name} = {self.random.randint(1, 3)}"
            case "switch":
                return f"{name} = {self.spread(lambda: self.random.choice(['true', 'false']), sizes)}"
            case "state":
                form = self.random.choice(["(start = {})", ".start = {}"])
                return name + form.format(self.spread(real, sizes))
            case "record" if "record values" in self.features:
                return None if sizes else f"{name} = {self.record_value(slot.cls, names, records)}"
            case "record" | "component":
                if slot.replaceable and not sizes and self.maybe(0.7):
                    new = self.random.choice(slot.cls.family)
                    given = self.modifiers(new, names, slot.is_array, records=records)
                    return f"redeclare replaceable {new.name} {name}{'[2]' * slot.is_array}{given}"
                inner = self.modifiers(slot.cls, names, slot.is_array, sizes, records=records)
                if inner and "," not in inner and inner[1:5] not in ("each", "rede") and self.maybe():
                    return f"{name}.{inner[1:-1]}"
                return inner and name + inner
        if sizes:
            return None
        new = self.random.choice(slot.cls.family)
        given = self.modifiers(new, [] if slot.kind == "package" else names)
        return f"redeclare replaceable {slot.kind.removesuffix(' class')} {name} = {new.name}{given}"

    def record_value(self, cls, names, records):
        if records and self.maybe():
            return self.random.choice(records)
        given = [f"{name} = {self.value(names)}" for name in "ab" if self.maybe()]
        return f"{self.random.choice(cls.family).name}({', '.join(given)})"

    def add(self, base, name, slots=()):
        cls = Class(name, (base.slots if base else {}) | dict(slots), base.family if base else [])
        cls.family += [cls] * (name != "M")
        return cls

    def derive(self, kind, base, names=()):
        """A short class, or a long one that only extends."""
        cls, given = self.add(base, self.name(base.name[0])), self.modifiers(base, names, chance=0.6)
        if self.has("short class") or kind == "function":
            self.lines.append(f"{kind} {cls.name} = {base.name}{given};")
        else:
            self.lines.append(f"{kind} {cls.name} extends {base.name}{given}; end {cls.name};")

    def library(self):
        """The records, functions and packages that the models use."""
        real = Slot("real")
        self.lines += [
            "connector In = input Real;",
            "connector Out = output Real;",
            f"type T = Real(start = {self.value([])}, min = -100);",
            f"record R parameter Real a = {self.value([])}; parameter Real b = {self.value(['a'])}; end R;",
            "model World parameter Real w = 1.5; Real v = w*time; end World;",
            "model World2 extends World(w = 2.5); end World2;",
        ]
        self.record, self.function = self.add(None, "R", {"a": real, "b": real}), None
        self.derive("record", self.record)
        for name in ("F", "G"):
            self.function = self.add(self.function, name, {"k": real})
            self.lines.append(
                f"function {name} input Real u; input Real k = {self.value([])}; output Real y; "
                f"algorithm y := k*u + {self.value([])}; end {name};"
            )
        self.derive("function", self.function)
        function = "function f input Real u; output Real y; algorithm y := {}*u + {}; end f;"
        self.lines.append(
            f"package P constant Real c = {self.value([])}; constant Real e = {self.value(['c'])}; "
            f"replaceable {function.format('c', 1)} "
            "function h input Real u; output Real y; algorithm y := f(u) + e; end h; "
            "model Part parameter Real k = e; Real y = k*f(time); end Part; end P;"
        )
        self.package = self.add(None, "P", {"c": Slot("constant")})
        for _ in range(2):
            name = self.add(self.package, self.name("P")).name
            self.lines.append(
                f"package {name} extends P{self.modifiers(self.package, [])}; "
                f"redeclare {function.format(self.value(['c', 'e']), self.value([]))} end {name};"
            )
        if self.has("short class"):
            self.derive("package", self.random.choice(self.package.family))

    def family(self, lower):
        """A base model, and some that can replace it."""
        base = self.model(self.name("B"), None, lower if self.maybe() else [])
        for _ in range(self.random.randint(1, 2)):
            self.model(self.name("B"), self.random.choice(base.family), lower)
        if self.has("short class"):
            self.derive("model", self.random.choice(base.family))
        return base

    def model(self, name, base, lower, is_top=False):
        body = Body(self, self.add(base, name))
        body.parameters(base)
        body.locals()
        for _ in range(self.random.randint(1, 2) if lower else 0):
            body.component(lower[-1] if self.maybe(0.7) else self.random.choice(lower))
        body.behaviour(is_top)
        self.lines += [f"model {name}", *body.elements, "equation", *body.equations, f"end {name};"]
        return body.cls

    def text(self):
        """The model is `M`."""
        self.library()
        families = [self.family([])]
        if self.maybe(0.75):
            families.append(self.family(families[:]))
        shared = len(self.lines)
        # omc 1.26 loses the modifiers of a short class that is extended, if another one has the same base.
        bases = families[-1].family[:2]
        self.model("M", self.random.choice(bases) if self.maybe(0.3) else None, families, True)
        if self.has("local") and not self.lines[shared + 1].startswith("extends"):
            self.lines.insert(0, self.lines.pop(shared))
        return "\n".join(self.lines) + "\n"


class Body:
    """The text of one model. `names` are its Real parameters so far, and `signals` all that it may read."""

    def __init__(self, generator, cls):
        self.generator, self.cls = generator, cls
        self.elements, self.equations, self.names, self.records, self.signals = [], [], [], [], ["time"]

    def declare(self, text, name=None, slot=None):
        if name and self.generator.has("protected", 0.2):
            self.elements += ["protected", text, "public"]
        else:
            self.elements.append(text)
            self.cls.slots |= {name: slot} if slot else {}

    def given(self, cls, is_array=False, chance=0.4):
        return self.generator.modifiers(cls, self.names, is_array, chance=chance, records=self.records)

    def parameters(self, base):
        g = self.generator
        own = g.name("p") if base else "k"
        self.names.append(own)
        if base:
            self.elements.append(f"extends {base.name}{self.given(base)};")
            self.names.append("k")
        self.elements.append(f"parameter Real {own} = {g.value([])};")
        self.cls.slots[own] = Slot("real")
        name, final = g.name("p"), g.has("final")
        self.declare(
            f"{'final ' * final}parameter Real {name} = {g.value(self.names)};",
            name,
            None if final else Slot("real"),
        )
        self.names.append(name)
        if g.has("vectors"):
            name, size = g.name("v"), g.random.choice("2:")
            self.declare(
                f"parameter Real {name}[{size}] = {g.spread(lambda: g.value(self.names), 1)};",
                name,
                Slot("vector"),
            )
            self.names.append(f"{name}[2]")
        if g.has("sizes"):
            name = g.name("n")
            self.declare(f"parameter Integer {name} = 2;", name, Slot("size"))
            self.elements.append(f"Real x{name}[{name}] = {{i*k*time for i in 1:{name}}};")
        if g.has("records") or g.has("record values"):
            name, cls = g.name("d"), g.random.choice(g.record.family)
            is_replaceable = g.has("replaceable", 0.3)
            given = (
                f" = {g.record_value(cls, self.names, [])}"
                if g.has("record values", 0.2)
                else self.given(cls)
            )
            slot = Slot("record", cls, replaceable=is_replaceable)
            # Nothing may modify a part of what has a value as a whole.
            slot = None if given.startswith(" =") else slot
            self.declare(f"{'replaceable ' * is_replaceable}parameter {cls.name} {name}{given};", name, slot)
            self.names += [f"{name}.a", f"{name}.b"]
            self.records.append(name)

    def local_class(self, kind, cls, replaceable):
        g, names = self.generator, [] if kind == "package" else self.names
        name, default = g.name("C"), g.random.choice(cls.family)
        constraint = ""
        if replaceable and (g.has("constrainedby") or kind == "model"):
            default = default if g.has("constrainedby", 1) else cls.family[0]
            constraint = f" constrainedby {cls.family[0].name}{g.modifiers(cls.family[0], names)}"
            constraint *= "constrainedby" in g.features
        given = g.modifiers(default, names) if replaceable is False or g.has("short class") else ""
        self.elements.append(
            f"{'replaceable ' * replaceable}{kind} {name} = {default.name}{given}{constraint};"
        )
        self.cls.slots |= (
            {name: Slot(f"{kind} class" if kind == "record" else kind, cls, replaceable=True)}
            if replaceable
            else {}
        )
        return name

    def locals(self):
        g = self.generator
        if g.has("replaceable record"):
            kind, name = self.local_class("record", g.record, True), g.name("d")
            self.declare(f"parameter {kind} {name}{g.modifiers(g.record, self.names)};", name)
            self.signals.append(f"{name}.b")
        if g.has("functions"):
            self.signals.append(f"{self.local_class('function', g.function, g.maybe(0.8))}(time)")
        if g.has("packages"):
            name = (
                self.local_class("package", g.package, True)
                if g.maybe(0.8)
                else g.random.choice(g.package.family).name
            )
            self.signals += g.random.sample(
                [f"{name}.c", f"{name}.e", f"{name}.f(time)", f"{name}.h(time)"], 2
            )
            if g.maybe(0.3):
                self.elements.append(f"{name}.Part {g.name('m')};")

    def component(self, base):
        g = self.generator
        name, cls, is_array = g.name("m"), g.random.choice(base.family), g.has("arrays", 0.4)
        kind, prefix, suffix, reachable = cls.name, "", "", cls
        if g.has("replaceable class"):
            kind, cls, reachable = self.local_class("model", base, True), base, base
        elif g.has("short class", 0.4):
            kind, cls, reachable = self.local_class("model", base, False), base, base
        elif g.has("constrainedby"):
            prefix, reachable = "replaceable ", base
            suffix = f" constrainedby {base.name}{self.given(base, is_array)}"
        elif g.has("replaceable"):
            prefix, kind, cls, reachable = "replaceable ", base.name, base, base
        if is_conditional := g.has("conditional", 0.4):
            switch = g.name("on")
            self.declare(
                f"parameter Boolean {switch} = {g.random.choice(['true', 'false'])};", switch, Slot("switch")
            )
            suffix = f" if {switch}{suffix}"
        text = f"{prefix}{kind} {name}{'[2]' * is_array}{self.given(cls, is_array)}{suffix};"
        self.declare(text, name, Slot("component", reachable, is_array, bool(prefix)))
        element = name + "[2]" * is_array
        if not is_conditional:
            self.signals += [f"{element}.y", f"{element}.k"]
        if g.has("connect") and not is_conditional:
            self.elements.append(f"model Sink{name} In u; end Sink{name}; Sink{name} sink{name};")
            self.equations.append(f"connect({element}.y, sink{name}.u);")

    def behaviour(self, is_top):
        g = self.generator
        if "outer" in g.features and "B" not in self.elements[0]:
            if is_top:
                world = g.random.choice(["World world", "World2 world", "World world(w = k)"])
                self.elements += [
                    "inner Real f = k + time;",
                    "inner parameter Real q = 2*k;",
                    f"inner {world};",
                ]
            else:
                self.elements += ["outer Real f;", "outer parameter Real q;", "outer World world;"]
            self.signals += ["f", "q", "world.v"]

        def signal():
            return " + ".join(
                f"{g.value(self.names)}*{one}"
                for one in g.random.sample(self.signals, min(3, len(self.signals)))
            )

        if g.has("states") or g.has("types"):
            name, kind = g.name("x"), g.random.choice(["Real", "T"])
            if g.has("types"):
                self.elements.append(f"type T{name} = {kind}(start = {g.value(self.names)});")
                kind = f"T{name}"
            self.declare(
                f"{kind} {name}{f'(start = {g.value(self.names)})' * g.maybe()};", name, Slot("state")
            )
            self.equations.append(f"der({name}) = {signal()} - {name};")
        if g.has("when"):
            n, held = g.name("n"), g.name("x")
            self.elements += [f"Integer {n}(start = {g.random.randint(0, 4)});", f"discrete Real {held};"]
            choice = f"if {n} > 2 then {held} = {signal()}; else {held} = pre({held}) + k; end if;"
            choice = g.random.choice([choice, f"{held} = {n}*k;"])
            self.equations.append(f"when sample(0, 0.1) then {n} = pre({n}) + 1; {choice} end when;")
        output = "y" if "B" not in self.elements[0] else g.name("z")
        self.elements.append(f"Out {output};")
        if g.has("algorithm"):
            steps = [
                f"if {output} > 2 then {output} := {signal()}; end if;",
                f"for i in 1:3 loop {output} := {output}/2 + i*k; end for;",
            ]
            first = f"algorithm {output} := {signal()};"
            self.equations.append(" ".join([first, *g.random.sample(steps, g.random.randint(0, 2))]))
        else:
            self.equations.append(f"{output} = {signal()};")
