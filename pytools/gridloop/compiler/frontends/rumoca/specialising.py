"""A model without redeclarations, constraining clauses and modified classes, which rumoca 0.10.2 misreads.

Each instance that depends on one of those gets a class of its own. There, inheritance is written out, names
of classes and constants are full ones, and only the modifiers that win are left, each in the class whose
components it reads. All else is left to the original classes.
"""

import logging
from collections.abc import Iterator
from functools import cache
from itertools import dropwhile

from gridloop.compiler.frontends.rumoca.drafts import PASSED, Draft, mark, sections, unmarked
from gridloop.compiler.frontends.rumoca.instances import (
    CAUSALITIES,
    Instance,
    Member,
    Scope,
    Setting,
    top_level,
)
from gridloop.compiler.frontends.rumoca.mending import Names, PassedRecord, Specialised
from gridloop.compiler.frontends.rumoca.references import is_global, names, reads_instance
from gridloop.compiler.frontends.rumoca.respelling import Edit, ModifierTree
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError, UnsupportedError, did_you_mean
from gridloop.modelica_text.elements import ClassText, Component
from gridloop.modelica_text.outline import classes
from gridloop.modelica_text.source_file import SourceFile, scan
from gridloop.modelica_text.tokens import Token, Tokens, split, text_at

CLASS = "GridloopClass"
DISPUTED = (
    "%s: this modifier of %s still holds after its redeclaration, as the Modelica specification asks. "
    "OpenModelica may drop it; repeat it in the redeclaration to get the same from both."
)
MOST_INSTANCES = 200_000


def specialised(sources: Sources, modified: str) -> Specialised:
    """`modified` is the model's name with its modifiers."""
    blank = "\n" * (sources.model.line - 1)
    wrapper = scan(
        sources.model.file.path, f"{blank}model {WRAPPER} extends {modified}; end {WRAPPER};".encode()
    )
    writer = _Writer(sources)
    root = top_level([*sources.files.values(), wrapper]).instance.members[WRAPPER]
    try:
        name = writer.class_name(root, Draft(root.instance))
    except RecursionError:
        if not any("replaceable" in file.words for file in sources.files.values()):
            return Specialised(modified)
        raise UnsupportedError(
            f"{sources.model.place}: a class that holds itself, or classes nested this deeply, together with "
            "`replaceable` is not supported by the embedded compiler."
        ) from None
    if not name.startswith(CLASS):
        return Specialised(modified, records=writer.records, outer=writer.outer)
    if writer.faults:
        raise writer.faults[0]
    for place, member in writer.disputed.items():
        logging.getLogger("gridloop").warning(DISPUTED, place, member)
    text = "".join(f"{head} {name}{body} end {name};" for (head, body), name in writer.classes.items())
    lines, places = unmarked(text + "".join(writer.short_classes))
    return Specialised(name, lines, places, writer.protected, writer.records, writer.outer)


def _is_ambiguous(setting: Setting, path: list[tuple[Draft, Member]]) -> bool:
    """In the value of an attribute, rumoca takes a name for that of the innermost instance with the same
    declaration."""
    named = [found for _, _, parts in names(setting.value) if (found := setting.scope.find(parts[0]))]
    inner = [draft.instance.members.get(one.name) for draft, _ in path[1:] for one in named]
    return not {one.declared.element for one in inner if one}.isdisjoint(
        one.declared.element for one in named
    )


def _is_beside_redeclared(cls: Member) -> bool:
    """rumoca applies the redeclarations of a class inside whatever is named through it."""
    scope: Scope | None = cls.declarations[0].scope
    while scope and not any(one.is_class and one.is_modified for one in scope.instance.members.values()):
        scope = scope.enclosing
    return scope is not None


def _is_merged_deeply(member: Member) -> bool:
    """With `extends A(m(d(a = 1)))`, rumoca drops the `b` of the declaration `m(d(b = 2))`."""
    nested = {
        (one.path[0][0], one.scope)
        for one in member.settings
        if one.path[1:] and one.scope.instance is member.owner
    }
    return len({name for name, _ in nested}) < len(nested)


def _inner(member: Member, draft: Draft) -> tuple[Member, Draft] | None:
    """The inner component of an outer one, and the class that has it."""
    for enclosing in list(draft.outwards())[1:] if "outer" in member.prefixes else ():
        inner = enclosing.instance.members.get(member.name)
        if inner and not inner.is_class and "inner" in inner.prefixes:
            return inner, enclosing
    return None


class _Writer:
    """`disputed` are modifiers of what is redeclared further out. `faults` count only if the model is
    specialised; if not, they are rumoca's to find."""

    def __init__(self, sources: Sources) -> None:
        packages = (cls for file in sources.files.values() for cls in classes(file) if cls.kind == "package")
        self.extended = {base.name.rpartition(".")[2] for cls in packages for base in cls.bases}
        self.classes: dict[tuple[str, str], str] = {}
        self.short_classes: list[str] = []
        self.named: dict[Member, tuple[str, Draft]] = {}
        self.open: set[Member] = set()
        self.recursive: set[Member] = set()
        self.protected: set[Names] = set()
        self.records: dict[Names, PassedRecord] = {}
        self.outer: dict[Names, int] = {}
        self.short_names: dict[tuple[str, str], str] = {}
        self.faults: list[InputError] = []
        self.disputed: dict[str, str] = {}
        self.count = 0
        self.varies = cache(self._varies)
        self.is_reached_modified = cache(self._is_reached_modified)

    def refuse(self, place: str, construct: str) -> None:
        self.faults.append(
            UnsupportedError(f"{place}: {construct} is not supported by the embedded compiler.")
        )

    def new_name(self) -> str:
        self.count += 1
        if self.count > MOST_INSTANCES:
            raise RecursionError
        return f"{CLASS}{self.count}"

    def class_name(self, member: Member, draft: Draft, name: str = "") -> str:
        """Of the class of a component, or of a function or record. Writes it, if it has changed."""
        instance, text, fresh = draft.instance, member.lineage[-1].text, name or self.new_name()
        self.check_modifiers(instance)
        draft.changed |= instance.inherits_modified
        draft.changed |= text.kind in ("model", "block", "class") and _is_beside_redeclared(
            member.lineage[-1]
        )
        draft.changed |= any(one.is_class and one.is_modified for one in instance.members.values())
        components = instance.components
        for one in components:
            self.type_name(one, draft)
        parts = [self.declaration(one, draft) for one in components]
        for scope in reversed(instance.scopes):
            assert scope.text
            for section in sections(scope.text):
                parts.append(mark(scope.text.file, section[0].start))
                parts.append(self.spelt(section, scope.text.file, scope, draft))
        kind = member.lineage[0].text.kind
        # rumoca can lose track of a model's local function when it is called by its full name.
        enclosing = instance.scopes[0].enclosing
        is_local = kind == "function" and enclosing and enclosing.text and enclosing.text.kind != "package"
        if not draft.changed and not is_local:
            return text.name
        prefixes = [word for word in ("partial", "expandable", "impure", "operator") if word in text.prefixes]
        head = mark(text.file, text.start) + " ".join([*prefixes, kind])
        bases = [f" extends {base};" for base in instance.foreign]
        body = "".join([*dict.fromkeys(draft.added), *bases, *parts]) + mark(text.file, text.start)
        return self.classes.setdefault((head, body + " " * self.count * (member in self.recursive)), fresh)

    def check_modifiers(self, instance: Instance) -> None:
        for one in () if instance.foreign else instance.settings:
            if (name := one.path[0][0]) not in instance.members:
                hint = did_you_mean(name, instance.members)
                self.faults.append(InputError(f"{one.place}: unknown modifier `{name}`.{hint}"))
        for member in instance.members.values():
            inner = dropwhile(lambda one: one.path or not one.redeclared, member.incoming)
            self.disputed |= {one.place: member.name for one in inner if one.path}
            for one, old in zip(member.redeclarations, member.declarations[1:], strict=True):
                types = {getattr(given.element, "type", given) for given in (one.redeclared, old) if given}
                if "replaceable" not in old.element.prefixes and len(types) > 1:
                    self.faults.append(InputError(f"{one.place}: {member.name} is not replaceable."))

    def type_name(self, member: Member, draft: Draft) -> str:
        """The component's type, with the prefixes and sizes of the short classes that are left out."""
        if member not in draft.types:
            draft.types[member] = ""
            constraint = member.declared.constraint
            draft.changed |= bool(member.redeclarations or (constraint and constraint.modification.brackets))
            draft.changed |= _is_merged_deeply(member)
            draft.types[member] = self.resolve(member, draft)
        return draft.types[member]

    def resolve(self, member: Member, draft: Draft) -> str:
        lineage, element = member.lineage, member.element
        assert isinstance(element, Component)
        draft.changed |= self.is_reached_modified(element.type, member.declarations[0].scope)
        if member.is_scalar:
            self.note_outer_variable(member, draft)
            last = max((k for k, cls in enumerate(lineage, 1) if self.varies(cls)), default=0)
            brought = member.class_settings(lineage[:last], draft.instance)
            own = [one.entering(member) if one.path else one for one in member.settings]
            self.place_settings([*own, *brought], member, draft)
            name = self.scalar_name(lineage[last:], lineage[-1]) if lineage else element.type
        else:
            self.place_settings([one for one in member.settings if not one.path], member, draft)
            if member.lineage[-1].text.kind == "record":
                self.note_passed_record(member, draft)
            child = Draft(member.instance, draft, member)
            name = self.class_name(member, child)
            is_plain = not child.changed and not any(
                cls.settings or cls.is_modified or (cls.text.short and _is_beside_redeclared(cls))
                for cls in lineage
            )
            last = 0 if is_plain else len(lineage) - 1
            name = lineage[0].text.name if is_plain else name
            draft.changed |= not is_plain
            name = self.inner_type(member, draft) or name
        name = self.unshadowed(name, draft)
        if not last:
            return name
        draft.changed = True
        if lineage[0].text.kind == "connector" and (
            last == len(lineage) or lineage[last].text.kind != "connector"
        ):
            name = self.short_class(lineage[0].text, "connector", name)
        left_out = lineage[:last]
        causality = [
            word
            for cls in left_out
            for word in CAUSALITIES
            if any(token.text == word for token in cls.text.tokens)
        ]
        sizes = [size for cls in left_out for size in self.sizes(cls, draft)]
        return " ".join([*causality[:1], name]) + (f"[{', '.join(sizes)}]" if sizes else "")

    def inner_type(self, member: Member, draft: Draft) -> str | None:
        """rumoca wants an outer component to have the very class of its inner one."""
        if found := _inner(member, draft):
            name = self.type_name(*found).partition("[")[0]
            draft.changed |= name.startswith(CLASS)
            return name if name.startswith(CLASS) else None
        return None

    def note_outer_variable(self, member: Member, draft: Draft) -> None:
        if found := _inner(member, draft):
            if "inner" in member.prefixes:
                raise UnsupportedError(
                    f"{member.element.place}: a variable that is both inner and outer is not supported by "
                    "the embedded compiler."
                )
            self.outer[tuple(step.name for _, step in draft.path(member))] = len(found[1].path(member)) - 1

    def _varies(self, cls: Member) -> bool:
        """Whether a short class of a scalar type means more here than its full name says."""
        scratch, text = Draft(Instance()), cls.text
        if cls.is_modified and (not text.short or text.bases):
            return text.short
        used = [(one.value, one.file, one.scope) for one in cls.settings]
        used += [(brackets.inner, text.file, one.scope) for brackets, one in cls.dimensions]
        for tokens, file, scope in used:
            if reads_instance(tokens, scope):
                return True
            self.spelt(tokens, file, scope, scratch)
        is_modified = text.short and any(
            self.is_reached_modified(base.name, cls.declarations[0].scope) for base in text.bases
        )
        return scratch.changed or is_modified

    def _is_reached_modified(self, name: str, scope: Scope) -> bool:
        """Whether a modified class is among the parts of a name."""
        parts = name.split(".")
        found = (scope.find_class(".".join(parts[:k])) for k in range(1, len(parts) + 1))
        return any(
            cls.is_modified or (k < len(parts) and bool(cls.settings))
            for k, one in enumerate(found, 1)
            for cls in (one.lineage if one else ())
        )

    def scalar_name(self, kept: list[Member], last: Member) -> str:
        if not kept:
            return last.text.bases[0].name
        if not kept[0].declarations[0].in_modifier:
            return kept[0].text.name
        return self.short_class(last.text, "type", last.text.file.written(last.text.tokens[-2:]))

    def short_class(self, origin: ClassText, kind: str, definition: str) -> str:
        if (kind, definition) not in self.short_names:
            name = self.short_names[kind, definition] = self.new_name()
            self.short_classes.append(f"{mark(origin.file, origin.start)}{kind} {name} = {definition};")
        return self.short_names[kind, definition]

    def note_passed_record(self, member: Member, draft: Draft) -> None:
        modified = set()
        for one in member.settings:
            if one.value and one.path:
                modified.add(tuple(name for name, _ in one.path))
            elif one.value:
                home, source = self.home(one, draft), one.file.written(one.value).replace(" ", "")
                found = one.scope.find(one.value[0].text)
                if found and found.owner is home.instance and not one.overridden:
                    steps, each = [step for _, step in draft.path(member)], dict(one.passed)
                    split = (
                        at for at, step in enumerate(steps) if step is member or not each.get(step, True)
                    )
                    depth = len(steps) - len(draft.path(member, home))
                    record = PassedRecord(source, depth, tuple(split), frozenset(modified))
                    self.records[tuple(step.name for step in steps)] = record
                return

    def unshadowed(self, name: str, draft: Draft) -> str:
        """rumoca ignores the dot that would begin a full name."""
        first = name.partition(".")[0]
        if first not in (one.name for one in draft.instance.components):
            return name
        draft.added.insert(0, f" import gridloop_{first} = {first};")
        return f"gridloop_{name}"

    def place_settings(self, settings: list[Setting], member: Member, draft: Draft) -> None:
        """Put each winning modifier of a component's value or attributes into the class where it belongs."""
        winners: dict[tuple[str, ...], Setting] = {}
        closed: set[Names] = set()
        for one in settings:
            key = tuple(name for name, _ in one.path)
            winner = winners.get(key)
            if one.final and winner and key not in closed:
                self.faults.append(
                    InputError(f"{winner.place}: {member.name} is final, so it cannot be modified.")
                )
            closed |= {key} if one.final else set()
            if one.overridden and one.value and not key:
                self.home(one, draft).changed = True
            elif one.final or (one.value and not winner):
                self.place_setting(one, member, draft)
                winners |= {key: one} if one.value else {}
        if "final" in member.declared.element.prefixes and (given := next(iter(member.incoming), None)):
            self.faults.append(
                InputError(f"{given.place}: {member.name} is final, so it cannot be modified.")
            )

    def home(self, setting: Setting, draft: Draft) -> Draft:
        drafts = {one.instance: one for one in draft.outwards()}
        wanted = [setting.scope.instance]
        if setting.anchor and not reads_instance(setting.value, setting.scope):
            wanted.insert(0, setting.anchor)
        return next((drafts[one] for one in wanted if one in drafts), list(drafts.values())[-1])

    def place_setting(self, setting: Setting, member: Member, draft: Draft) -> None:
        home = self.home(setting, draft)
        path, each = draft.path(member, home), dict(setting.passed)
        is_argument = home.kind == "record" or reads_instance(setting.value, setting.scope)
        is_called = draft.kind in ("function", "record") and not draft.parent and not setting.path
        if is_called and is_argument and setting.anchor is draft.instance is not setting.scope.instance:
            draft.arguments |= {member: setting} if setting.value else {}
            return
        home.changed |= bool(setting.anchor) or (bool(setting.path) and _is_ambiguous(setting, path))
        steps = [one for _, one in path]
        if any(one.dimensions and not given and one not in steps for one, given in each.items()):
            self.refuse(setting.place, "a constant that differs among the elements of an array of components")
        for owner, one in path[1:] if setting.anchor else ():
            if not one.public:
                owner.changed = True
                owner.exposed.add(one)
                self.protected.add(tuple(step.name for _, step in owner.path(one)))
        tree = home.modifiers.setdefault(steps[0], ModifierTree())
        inner = [*(one.name for one in steps[1:]), *(name for name, _ in setting.path)]
        for holder, name in zip(steps, inner, strict=False):
            is_array = any(one.dimensions for one in (holder, *holder.lineage))
            tree = tree.inner.setdefault(
                ("each " * (is_array and each.get(holder, True)), name), ModifierTree()
            )
        tree.final |= setting.final
        if setting.value:
            tree.value = " " + self.spelt(setting.value, setting.file, setting.scope, home)

    def sizes(self, member: Member, draft: Draft) -> list[str]:
        found = []
        for brackets, declared in member.dimensions:
            file, scope = declared.element.file, declared.scope
            for size in split(brackets.inner):
                found.append(self.passed(Setting((), scope, file, size[0].start, size), "Integer", 0, draft))
        return found

    def passed(self, setting: Setting, kind: str, rank: int, draft: Draft) -> str:
        """A value that may read the components of an enclosing instance."""
        if setting.scope.instance is draft.instance or not reads_instance(setting.value, setting.scope):
            return self.spelt(setting.value, setting.file, setting.scope, draft)
        name, home = f"{PASSED}{self.new_name().removeprefix(CLASS)}", self.home(setting, draft)
        if home is draft or not draft.member or not draft.parent:
            self.refuse(
                setting.place, "a modifier that reads a parameter, for a function that another one calls,"
            )
            return "0"
        steps = [one for _, one in draft.parent.path(draft.member, home)]
        tree = home.modifiers.setdefault(steps[0], ModifierTree())
        for holder, following in zip(steps, [*(one.name for one in steps[1:]), name], strict=True):
            tree = tree.inner.setdefault(("each " * bool(holder.dimensions), following), ModifierTree())
        tree.value = " " + self.spelt(setting.value, setting.file, setting.scope, home)
        sizes = f"[{', '.join(':' * rank)}]" if rank else ""
        draft.added.append(f" parameter {kind} {name}{sizes};")
        draft.changed = True
        return name

    def declaration(self, member: Member, draft: Draft) -> str:
        element, original = member.element, member.declared.element
        assert isinstance(element, Component) and isinstance(original, Component)
        sizes = self.sizes(member, draft)
        kind, _, inherited = self.type_name(member, draft).partition("[")
        sizes += [inherited[:-1]] * bool(inherited)
        tree, prefixes = draft.modifiers.get(member, ModifierTree()), member.prefixes
        words = ["public" if member.public or member in draft.exposed else "protected"]
        words += dict.fromkeys([*["final"] * tree.final, *prefixes, *kind.split()])
        words.append(member.name + (f"[{', '.join(sizes)}]" if sizes else "") + tree.text())
        if original.condition:
            words += ["if", self.spelt(original.condition, original.file, member.declared.scope, draft)]
        if description := element.description or original.description:
            words.append('"' + description.replace("\\", "\\\\").replace('"', '\\"') + '"')
        if evaluate := element.annotation["Evaluate"].text:
            words.append(f"annotation(Evaluate = {evaluate})")
        return mark(element.file, element.start) + " ".join(words) + ";"

    def spelt(self, tokens: Tokens, file: SourceFile, scope: Scope, draft: Draft) -> str:
        """The text of the tokens, as it must read in the draft."""
        edits = [
            edit for run, at, parts in names(tokens) for edit in self.edits(run, at, parts, scope, draft)
        ]
        pieces, done = [], tokens[0].start if tokens else 0
        for start, end, text in sorted(edits):
            pieces += [file.text[done:start], text]
            done = end
        return "".join(pieces) + file.text[done : tokens[-1].end if tokens else 0]

    def edits(self, run: Tokens, at: int, parts: list[str], scope: Scope, draft: Draft) -> Iterator[Edit]:
        has_dot, after = is_global(run, at), at + 2 * len(parts) - 1
        call = run[after] if text_at(run, after) == "(" else None
        member, used = (scope.outermost if has_dot else scope).find(parts[0]), 1
        while member and used < len(parts) and (member.is_class or call) and member.instance.members:
            draft.changed |= any(cls.is_modified or bool(cls.settings) for cls in member.lineage)
            member, used = member.instance.members.get(parts[used]), used + 1
        if not member or (member.owner is draft.instance and not member.is_class and used == 1):
            return
        if not member.is_class and "constant" not in member.prefixes:
            assert scope.text
            self.refuse(scope.text.file.place(run[at].start), f"reading {parts[0]} of an enclosing class")
            return
        name, written = self.standalone(member)
        draft.changed |= written.changed
        yield run[at - has_dot].start, run[at + 2 * used - 2].end, self.unshadowed(name, draft)
        if call and written.arguments:
            yield call.end - 1, call.end - 1, self.arguments(written, call, draft)

    def arguments(self, function: Draft, call: Token, draft: Draft) -> str:
        given = [one for one in split(call.inner) if one]
        named = {one[0].text for one in given if text_at(one, 1) == "="}
        inputs = [
            one
            for one in function.instance.components
            if function.kind == "record" or "input" in one.prefixes
        ]
        found = [
            f"{one.name} = {self.passed(setting, function.types[one], len(self.sizes(one, function)), draft)}"
            for one, setting in function.arguments.items()
            if one.name not in named and one not in inputs[: len(given) - len(named)]
        ]
        draft.changed = True
        return ", ".join([""] * bool(given) + found) if found else ""

    def standalone(self, member: Member) -> tuple[str, Draft]:
        """The name of a constant, or of a class that an expression names."""
        if member in self.open:  # a recursive function is copied, since its callers need a name at once
            self.recursive.add(member)
            self.named[member][1].changed = True
        if member not in self.named:
            name, draft = self.new_name(), Draft(member.instance if member.is_class else Instance())
            self.named[member] = name, draft
            self.open.add(member)
            self.named[member] = self.write_standalone(member, name, draft), draft
            self.open.remove(member)
        return self.named[member]

    def write_standalone(self, member: Member, name: str, draft: Draft) -> str:
        if not member.is_class:
            # A package that modifies its base changes the constants of that too, for rumoca.
            text = member.declared.scope.text
            draft.changed = member.is_modified or bool(text and text.name.rpartition(".")[2] in self.extended)
            self.type_name(member, draft)
            body = self.declaration(member, draft)
            if text and not draft.changed:
                return f"{text.name}.{member.name}"
            head = mark(member.element.file, member.element.start) + "package"
            body = "".join(dict.fromkeys(draft.added)) + body.replace("protected ", "public ", 1)
            return f"{self.classes.setdefault((head, body), name)}.{member.name}"
        lineage = member.lineage
        if member.is_scalar or not member.instance.scopes:
            draft.changed = any(cls.is_modified for cls in lineage)
            return self.scalar_name(lineage[-1:], lineage[-1])
        if lineage[-1].text.kind == "operator" or "operator" in lineage[-1].text.prefixes:
            return lineage[-1].text.name if lineage[-1].text.kind == "record" else member.text.name
        found = self.class_name(member, draft, name)
        draft.changed |= any(cls.is_modified for cls in lineage)
        return found
