"""A study that holds fitted values, and what they were fitted to."""

import re
from collections.abc import Mapping
from dataclasses import replace

from gridloop.documents.document import Table, table_of
from gridloop.study import Study
from gridloop.study.definition.overrides import overridden


def with_fitted(study: Study, variant: str | None, values: Mapping[str, float], tables: Table) -> Study:
    """The study with the values fitted in `variant`, which becomes its first. Others keep their own.

    It has the lab `tables` of the fit, and so can be compared again with nothing further said.
    """
    document, name = study.document.copy(), study.case(variant).variant
    for key, table in tables.items():
        document.put(key, table, tables.places[key])
    variants = document.get("variants") or Table(document.place)
    own = variants.get(name, Table()).copy()
    short = {key: re.sub(r"^constants\.|^components\.(\w+\.)parameters\.", r"\1", key) for key in own}
    own.update({key: values[short[key]] for key in own if short[key] in values})
    if variants:
        document["variants"] = Table(variants.place)
        for each in dict.fromkeys([name, *variants]):
            document["variants"].put(each, own if each == name else variants[each], variants.places[each])
    shared = table_of({key: value for key, value in values.items() if key not in short.values()}, "--fit")
    fitted = replace(study, document=overridden(document, shared))
    was_set = {key: values[key] for overrides in study.overrides for key in overrides if key in values}
    return fitted.with_values(was_set) if was_set else fitted
