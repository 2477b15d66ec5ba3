"""What the walk report and the dossier have in common."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from fieldapp import __version__
from fieldapp.formats.document import Block, Heading, Paragraph, Photo
from fieldapp.formats.phrases import counted, when
from fieldapp.photos import records as photos
from fieldapp.plants.model import Plant
from fieldapp.store import Fact, Store, utc_now

MOST_PHOTOS = 40


def to_pdf(title: str, plant: Plant, blocks: Iterable[Block], *, simulated: bool = False) -> bytes:
    from fieldapp.formats.pdf import render_pdf

    simulated = simulated or plant.site.simulated
    warning = "\nSimulated data. Nothing here was measured on a real plant." * simulated
    zone = datetime.now().astimezone().tzname()
    made = f"Made by Fieldapp {__version__} on {when(utc_now())}. Times are local ({zone})."
    return render_pdf(
        title,
        [*blocks, Paragraph(made, note=True)],
        subtitle=plant.site.name + warning,
        footer=f"{plant.site.name} · {title}{' · simulated' * simulated}",
    )


def known(facts: Iterable[tuple[str, str | None]]) -> list[tuple[str, str]]:
    return [(name, value) for name, value in facts if value]


def photo_blocks(store: Store, found: Sequence[tuple[Fact[photos.Photo], str]]) -> Iterator[Block]:
    """`found` pairs each photo with what it shows."""
    if found:
        yield Heading("Photos")
    for photo, subject in found[:MOST_PHOTOS]:
        words = (subject, photo.value.caption, when(photo.record.made_at))
        caption = " · ".join(filter(None, words))
        if store.attachments.has(photo.value.digest):
            yield Photo(store.attachments.read(photo.value.digest), caption)
        else:
            yield Paragraph(f"A photo has not arrived from its tablet yet: {caption}")
    if len(found) > MOST_PHOTOS:
        yield Paragraph(f"Left out for size: {counted(len(found) - MOST_PHOTOS, 'more photo')}.")
