"""What a page may ask over its websocket. Anything else is refused before it is acted on."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, Field, FiniteFloat, TypeAdapter, ValidationError

from mien.errors import InputError
from mien.head import Extent
from mien.jobs.fit import Hair, Units
from mien.jobs.viewer.downloads import Name
from mien.performance.performance import MAX_SECONDS
from mien.text import excerpt

Seconds: TypeAlias = Annotated[float, Field(ge=0, le=MAX_SECONDS)]
Pose: TypeAlias = dict[str, FiniteFloat]


class Show(BaseModel):
    """The exact Frame: of the film, of the sliders' pose, of a live pose, or as scanned."""

    type: Literal["played", "posed", "live", "scanned"]
    time: Seconds = 0
    pose: Pose = {}


class Shown(BaseModel):
    """The playhead, and the sliders' pose unless they follow the keys."""

    time: Seconds = 0
    pose: Pose | None = None


class Slide(BaseModel):
    """A change that the page has made to its sliders, told so that it can be undone."""

    type: Literal["slide"]
    before: Shown
    after: Shown
    gesture: str | None = None


class PoseVectors(BaseModel):
    type: Literal["poseVectors"]
    second: Annotated[int, Field(ge=0, le=MAX_SECONDS)]


class SetKey(BaseModel):
    type: Literal["key"]
    time: Seconds
    pose: Pose
    ease: str = "cosine"


class SetEase(BaseModel):
    type: Literal["ease"]
    time: Seconds
    ease: str


class MoveKey(BaseModel):
    """With nowhere to go, the key is removed."""

    type: Literal["move"]
    time: Seconds
    to: Seconds | None = None
    gesture: str | None = None


class Load(BaseModel):
    """A performance: the named example, or else the files in the inbox."""

    type: Literal["load"]
    example: str | None = None
    words: str | None = None


class Refit(BaseModel):
    """Of the head's `own` scan, or else of the last that was shown."""

    type: Literal["refit"]
    own: bool = False
    landmarks: dict[str, tuple[FiniteFloat, FiniteFloat, FiniteFloat]]
    units: Units | None = None
    hair: Hair = "keep"


class Download(BaseModel):
    type: Literal["download"]
    name: Name
    pose: Pose = {}
    view: tuple[FiniteFloat, FiniteFloat] = (0, 0)
    extent: Extent | None = None
    time: Seconds = 0


class Plain(BaseModel):
    type: Literal["open", "demo", "cancel", "undo", "redo", "clear"]


class _Typed(BaseModel):
    type: str


Edit: TypeAlias = SetKey | SetEase | MoveKey | Load | Plain
Request: TypeAlias = Show | PoseVectors | Slide | Edit | Refit | Download
REQUESTS: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])


def type_of(text: str) -> str | None:
    """What a request meant to be, even if it is refused: the page may be waiting for its answer."""
    try:
        return _Typed.model_validate_json(text).type
    except ValidationError:
        return None


def parsed(text: str) -> Request:
    """Raises InputError unless the text is one of these in JSON."""
    try:
        return REQUESTS.validate_json(text)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"])) or "request"
        raise InputError(f"The studio cannot use that {excerpt(place)}: {fault['msg']}.") from error
