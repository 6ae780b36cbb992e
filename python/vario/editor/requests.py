"""Each request of the page: what it carries, and what answers it. `page/types.js` describes the answers."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from vario.base.errors import InputError, collecting_warnings, require_choice
from vario.commands.original_units import in_original_units
from vario.editor.cases import Case
from vario.editor.culprits import pairs_of
from vario.editor.draft import Axis, Draft, Entry, Record
from vario.editor.edits import Edit, Number, Setting
from vario.editor.evidence import Evidence
from vario.editor.fans import fans_of
from vario.editor.refit import refitted
from vario.editor.saving import save
from vario.editor.scene import places_of, scene_of
from vario.editor.scores import scores_of
from vario.editor.searches import directions_of
from vario.editor.session import Session
from vario.editor.view import view_of
from vario.editor.wording import as_sentence
from vario.export.formats import export_model
from vario.export.targets import TARGETS
from vario.fitting.options import Method
from vario.model import STRUCTURE_TYPES, TRANSFORMED, Model, marginal, model_json

_PROGRAMS = {name: target.program for name, target in TARGETS.items()} | {"vario": "vario (model.json)"}
Key = tuple[Number, Number]
Excluded = Annotated[tuple[Annotated[int, Field(ge=1)], ...], AfterValidator(lambda lines: tuple(sorted(set(lines))))]


class Request(Record):
    def answer(self, session: Session) -> object:
        """By itself, a sign of life."""
        return {}


class Project(Request):
    def answer(self, session: Session) -> object:
        return {
            "config": session.file.path.name,
            "version": session.file.version,
            "exists": bool(session.file.version),
            "grouping": session.grouping,
            "parts": [{"group": part.group, "variables": ", ".join(part.variables)} for part in session.parts],
            "excluded": session.excluded,
            "types": STRUCTURE_TYPES,
            "targets": [{"name": name, "program": program} for name, program in _PROGRAMS.items()],
        }


class Open(Request):
    part: Number

    def answer(self, session: Session) -> object:
        return {"cases": [self._described(case) for case in session.open(self.part)]}

    def _described(self, case: Case) -> object:
        job, whole = case.part.samples(case.part.excluded)
        transform, trend = job.need_data().transform, case.trended.trend
        units = [transform and TRANSFORMED[transform], whole.rescaled and "standardized", trend and f"less {trend}"]
        return {
            "variables": case.automatic.variables,
            "units": ", ".join(word for word in units if word),
            "transformed": bool(transform) and job.config.indicator is None,
            "dimension": case.dimension,
            "space": case.space,
            "automatic": case.start,
            "saved": case.saved,
            "origin": "given" if case.part.is_given else "automatic",
            "methods": case.methods,
            "notes": list(map(as_sentence, case.part.notes)),
        }


class AboutSamples(Request):
    case: Key
    excluded: Excluded
    entry: Entry

    def found(self, session: Session) -> tuple[Case, Evidence, tuple[str, str]]:
        """The case, its samples, and the two variables of the variogram on show."""
        case = session.case(self.case)
        names = case.variables(self.excluded)
        if max(self.entry) >= len(names):
            raise InputError("there is no such variogram; reload the page")
        return case, case.evidence(self.excluded), (names[self.entry[0]], names[self.entry[1]])


class Scene(AboutSamples):
    def answer(self, session: Session) -> object:
        case, evidence, (variable, _) = self.found(session)
        return scene_of(evidence, variable, case.space)


class AboutDraft(AboutSamples):
    draft: Draft


class View(AboutDraft):
    edits: tuple[Edit, ...] = ()

    def answer(self, session: Session) -> object:
        case, evidence, _ = self.found(session)
        draft, reasons = self.draft, []
        setting = Setting(case.variables(self.excluded), self.entry, case.dimension)
        for edit in self.edits:
            if (getattr(edit, "structure", None) or -1) >= len(draft.structures):
                raise InputError("that structure has been removed")
            draft, reason = edit.apply(draft, setting)
            reasons.append(reason)
        reason = " ".join(filter(None, reasons))
        return view_of(draft, reason, case.model(draft, self.excluded), self.entry, evidence)


class Fans(AboutDraft):
    def answer(self, session: Session) -> object:
        case, evidence, (variable, _) = self.found(session)
        return {"fans": fans_of(self.draft, evidence, variable, case.dimension)}


class Validation(AboutDraft):
    def answer(self, session: Session) -> object:
        case, evidence, names = self.found(session)
        return scores_of(case.model(self.draft, self.excluded), evidence, names, session.file.config.validation)


class Pairs(AboutDraft):
    axis: Axis
    lag: Number

    def answer(self, session: Session) -> object:
        case, evidence, names = self.found(session)
        require_choice("the axis", self.axis, self.draft.searches)
        places = places_of(evidence, names[0], case.space)
        return pairs_of(evidence, directions_of(self.draft)[self.axis], self.lag, names, places)


class Refit(AboutDraft):
    method: Method

    def answer(self, session: Session) -> object:
        case, evidence, _ = self.found(session)
        require_choice("the method", self.method, case.methods)
        model = case.model(self.draft, self.excluded)
        draft, warnings = refitted(self.draft, model, evidence, case.dimension, self.method, session.file.config)
        return {"draft": draft, "warnings": list(map(as_sentence, warnings))}


class Export(AboutDraft):
    target: str
    variable: str | None
    original_units: bool
    indicators: tuple[Draft, ...]
    """The drafts of all cases of the part, for a target that takes every threshold at once."""

    def answer(self, session: Session) -> object:
        case, _, _ = self.found(session)
        require_choice("the format", self.target, _PROGRAMS)
        target = TARGETS.get(self.target)
        several = target is not None and target.several
        drafts = zip(case.part.cases, self.indicators, strict=False) if several else [(case, self.draft)]
        models: list[Model] = [own.model(draft, self.excluded) for own, draft in drafts]
        dimensions: Literal[2, 3] = 3 if case.evidence(self.excluded).samples.located().shape[1] == 3 else 2
        with collecting_warnings() as warnings:
            if self.original_units:
                job, whole = case.part.samples(self.excluded)
                models = [
                    in_original_units(job, model, whole.seen_by(model, case.blunders).observed) for model in models
                ]
            if target is None:
                text = model_json(marginal(models[0], self.variable) if self.variable else models[0])
            else:
                text = export_model(models, to=self.target, variable=self.variable, dimensions=dimensions)
        name = "model.json" if target is None else f"model_{self.target}{target.suffix}"
        return {"text": text, "name": name, "warnings": list(map(as_sentence, warnings))}


class KeyedDraft(Record):
    case: Key
    draft: Draft


class Save(Request):
    version: str
    excluded: Excluded
    drafts: tuple[KeyedDraft, ...]

    def answer(self, session: Session) -> object:
        return save(session, self.version, self.excluded, {one.case: one.draft for one in self.drafts})


REQUESTS: dict[str, type[Request]] = {"pulse": Request} | {
    kind.__name__.lower(): kind for kind in (Project, Open, Scene, View, Fans, Validation, Pairs, Refit, Export, Save)
}
BACKGROUND = ("fans", "validation")
