"""What is stored about a photo. Its parent is a walk or a finding."""

from dataclasses import dataclass

from fieldapp.store import Kind


@dataclass(frozen=True)
class Photo:
    digest: str  # of the JPEG among the attachments
    reading: str = ""  # the reading that it shows, if its parent is a walk
    caption: str = ""


PHOTO = Kind("photo", Photo)
