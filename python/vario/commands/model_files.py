"""A model's two files: `model.json`, and GSLIB's block."""

from dataclasses import replace

from vario.base.errors import InputError, warn
from vario.base.text import listed
from vario.commands.job import Job
from vario.export.gslib import model_block
from vario.fitting.likelihood.kinds import GSLIB_TYPES
from vario.model import Model, described, model_json, model_sections, provenance_of


def model_files(
    job: Job, model: Model, stem: str, cutoff: float | None = None, *, for_gslib: Model | None = None
) -> dict[str, str]:
    """`for_gslib` stands in for a model whose types GSLIB lacks."""
    model = as_written(job, model, cutoff)
    if stem == "model":
        job.outcome.model = model
    if for_gslib is None:
        return files_of(model, stem)
    stand_in = as_written(job, for_gslib, cutoff)
    lacking = sorted({structure.type for structure in model.structures} - GSLIB_TYPES)
    warn(
        f"GSLIB has no {listed(lacking)} structure, so {stem}.var holds the best model of its own types, which "
        f"predicts less well; {stem}_gslib.json is that model, for `vario export`"
    )
    job.outcome.sections += model_sections(stand_in, f"Model for GSLIB, in {stem}.var")
    return {
        f"{stem}.json": model_json(model),
        f"{stem}.var": files_of(stand_in, stem)[f"{stem}.var"],
        f"{stem}_gslib.json": model_json(stand_in),
    }


def as_written(job: Job, model: Model, cutoff: float | None = None) -> Model:
    """With what the job did to the values and the coordinates."""
    data = job.config.data
    transform = data.transform if data else None
    standardized = job.config.variogram.standardize and job.samples is not None
    caps = tuple((cut.name, cut.cap) for cut in job.samples.cuts) if job.samples else ()
    known = replace(provenance_of(model), transform=transform, standardized=standardized, cutoff=cutoff, caps=caps)
    return described(model, replace(known, projection=job.samples.projection if job.samples else None))


def files_of(model: Model, stem: str) -> dict[str, str]:
    try:
        block = model_block(model)
    except InputError as error:
        # Written all the same, so that the block of an earlier run is not taken for this model.
        block = f"No GSLIB block: {error}.\n"
        warn(f"the .var file holds no model: {error}")
    return {f"{stem}.json": model_json(model), f"{stem}.var": block}
