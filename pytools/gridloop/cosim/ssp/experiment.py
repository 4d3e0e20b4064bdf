"""The times of a run: from an SSP's DefaultExperiment, its annotations, or its FMUs."""

from gridloop.cosim.fmus.description import Description
from gridloop.cosim.ssp.elements import Document, noted
from gridloop.cosim.system import Settings

_DEFAULT_STEPS = 1000


def read_settings(document: Document, fmus: list[Description]) -> Settings:
    """What has to be assumed is added to the document's notices."""
    root, notices = document.root, document.notices
    for element in root.iterfind(".//{*}Annotation[@type='org.openmodelica']//{*}Connection[@delay]"):
        raise document.fault(element, "OMSimulator's transmission lines (TLM connections) are not supported.")
    experiment = root.find("{*}DefaultExperiment")
    given = root.makeelement("DefaultExperiment") if experiment is None else experiment
    start = document.number(given, "startTime", 0.0)
    stop = document.number(given, "stopTime", max(fmu.experiment.get("stopTime", start + 1) for fmu in fmus))
    if "stopTime" not in given.attrib:
        notices.append(f"it gives no stop time, so {stop:g} s is assumed; simulation.stop changes it.")
    own = noted(experiment)
    # SSP has no communication step. Each tool notes its own in an annotation, most under these names.
    stated = {
        document.number(element, "stepSize" if "stepSize" in element.attrib else "baseStepSize")
        for element in root.xpath("//*[local-name()='Annotation']//*[@stepSize or @baseStepSize]")
    }
    if "step" not in own:
        steps = stated or [
            fmu.experiment["stepSize"] for fmu in fmus if fmu.experiment.get("stepSize", 0) > 0
        ]
        own["step"] = min(steps, default=(stop - start) / _DEFAULT_STEPS)
        if len(stated) != 1:
            gives = "several steps" if stated else "no step"
            notices.append(f"it gives {gives}, so {own['step']:g} s is assumed; simulation.step changes it.")
    if own.get("record") is not None:
        own["record"] = tuple(own["record"])
    place = document.place(root if experiment is None else experiment)
    return Settings(stop=stop, start=start, place=place, **own)
