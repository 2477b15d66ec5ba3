"""Saving, correcting, judging and withdrawing an inspection."""

from dataclasses import dataclass, replace

from fieldapp import __version__
from fieldapp.errors import ConflictError, InputError
from fieldapp.formats.thermal import read_thermogram
from fieldapp.inspections.cases import Case
from fieldapp.inspections.evaluation import Evaluation, Setup, evaluate
from fieldapp.inspections.module_types import known_types, type_key
from fieldapp.inspections.pictures import Rendered, module_picture, scene_picture
from fieldapp.inspections.records import (
    INSPECTION,
    JUDGEMENT,
    FalseColour,
    Inspection,
    Judgement,
    Original,
    Pictures,
    Place,
)
from fieldapp.plants.model import Plant
from fieldapp.store import Fact, Store

MOST_MODULES = 100


@dataclass(frozen=True)
class Draft:
    """An inspection before its analysis. Its files are attachments already."""

    id: str
    place: Place
    image: Original | None = None
    reference_image: Original | None = None


def keep_original(store: Store, name: str, content: bytes, unit: str | None = None) -> Original:
    """Store a file, if it holds temperatures."""
    read_thermogram(content, unit=unit)
    return Original(store.attachments.put(content), name[-200:])


def check_place(plant: Plant, place: Place) -> None:
    unit = plant.unit(place.unit_id)
    if unit.level != "string":
        raise InputError(f"{plant.path(unit.id)} is no string. Name one in it.", field="unit")
    last = plant.modules(unit) or MOST_MODULES
    if not 1 <= place.module <= last:
        raise InputError(f"The module's position must be from 1 to {last}.", field="module")


def save(
    store: Store, plant: Plant, draft: Draft, setup: Setup, *, note: str = "", reason: str = ""
) -> Fact[Inspection]:
    """Analyse and store. Saving a draft again corrects it, and every version is kept."""
    check_place(plant, draft.place)
    if setup.t_ref_c is not None:
        draft = replace(draft, reference_image=None)
    setup, u_pv_from = _with_u_pv(store, plant, setup)
    originals = (draft.image, draft.reference_image)
    found = evaluate(setup, *(store.attachments.read(o.digest) if o else None for o in originals))
    pictures = _pictures(store, found)
    shown = (pictures.scene, pictures.module, pictures.reference_scene) if pictures else ()
    with store.transaction():
        earlier = store.log.get(INSPECTION, plant.id, draft.id)
        inspection = Inspection(
            place=draft.place,
            at=earlier.value.at if earlier else store.log.now(),
            setup=setup,
            result=found.result,
            checks=found.checks,
            app_version=__version__,
            image=draft.image,
            reference_image=draft.reference_image,
            camera=found.image.camera if found.image else None,
            pictures=pictures,
            u_pv_from=u_pv_from,
            note=note,
        )
        return store.log.put(
            INSPECTION,
            inspection,
            site=plant.id,
            subject=draft.id,
            parent=draft.place.unit_id,
            reason=reason or ("Analysed again" if earlier else ""),
            files=list(dict.fromkeys(file.digest for file in (*originals, *shown) if file)),
        )


def judge(store: Store, case: Case, judgement: Judgement, judgement_id: str) -> None:
    """Confirm or overrule. The computed verdict stays as it is."""
    if judgement.version_id != case.fact.record.id:
        raise ConflictError("This inspection has since been corrected. Look at it again first.")
    result = case.inspection.result
    agrees = (judgement.fault, judgement.failed_diodes) == (result.fault, result.failed_diodes)
    if not agrees and not judgement.reason:
        raise InputError("Say why you overrule the verdict.", field="why")
    site_id = case.fact.record.site
    store.log.put(JUDGEMENT, judgement, site=site_id, subject=judgement_id, parent=case.id)


def withdraw(store: Store, case: Case, reason: str) -> None:
    if not reason:
        raise InputError("Say why the inspection is withdrawn.", field="withdrawal")
    store.log.void(case.fact, reason)


def _with_u_pv(store: Store, plant: Plant, setup: Setup) -> tuple[Setup, str]:
    """Fall back on the module type's U_pv when it is neither typed nor can be worked out."""
    power = setup.power_w or setup.rated_w
    measured = None not in (setup.irradiance_w_m2, setup.t_air_c, setup.layout.area_m2, power)
    if measured or setup.u_pv_w_m2k is not None:
        return setup, ""
    known = known_types(store, plant.id).get(type_key(setup.module_type))
    if known is None or known.u_pv_w_m2k is None:
        return setup, ""
    return replace(setup, u_pv_w_m2k=known.u_pv_w_m2k), known.u_pv_at


def _pictures(store: Store, found: Evaluation) -> Pictures | None:
    def kept(picture: Rendered) -> FalseColour:
        digest = store.attachments.put(picture.png)
        return FalseColour(digest, picture.width, picture.height, picture.low_c, picture.high_c)

    if found.image is None or found.analysed is None:
        return None
    other = found.reference_image
    return Pictures(
        scene=kept(scene_picture(found.image.celsius)),
        module=kept(module_picture(found.analysed)),
        across=found.analysed.surface.across,
        reference_scene=kept(scene_picture(other.celsius)) if other else None,
    )
