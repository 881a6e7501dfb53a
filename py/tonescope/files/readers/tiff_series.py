"""Which images a TIFF holds, and how they belong together. `tifffile` knows that for each instrument's kind of file."""

import math
from collections.abc import Callable, Hashable, Mapping
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import tifffile

from ...core.errors import TonescopeError
from ...core.limits import MAX_PLANES
from ...core.pixels import Array
from ..sniffing import cut_off_error, raw_error
from .tiff_ome import MOST_DESCRIBED_PLANES, is_ome, numbered_xml, ome_pixels

_AXIS_NAMES = {"C": "channel", "Z": "slice", "T": "time"}
_SLIDES = ("svs", "scn", "qpi", "ndpi", "bif", "avs", "philips")
_BESIDE_A_SLIDE = ("Thumbnail", "Label", "Macro", "Map")
_MICROSCOPES = ("imagej", "lsm", "stk", "metaseries", "fluoview", "scanimage", "micromanager", "sis", "fei", "mdgel")
_KINDS_WITH_SERIES = ("shaped", *_MICROSCOPES, *_SLIDES)
_RAW_PHOTOMETRICS = (32803, 34892)
_RAW_COMPRESSIONS = (32767, 32769, 32770, 34713, 65000, 65535)
_MAKE, _STK_PLANES, _DNG_VERSION = 271, 33629, 50706
_MOST_PADDING = 16


class Stored(NamedTuple):
    """One image of the file, with all its samples."""

    page: Any
    mask: Any
    """The page that says which of its pixels are valid, or None."""
    depth: int
    """Its number among the images of its page, since one page can hold a whole stack."""
    place: Mapping[str, Hashable]
    """Its place along "channel", "slice" and "time", with any other axes joined as "page". It is empty if unknown."""
    transform: Callable[[Array], Array] | None
    """Turns its samples into the values that they encode, as a gel scanner's square roots need."""
    ome: Mapping[str, str] | None
    """What OME's XML says of its series. It is empty if the XML is damaged, and None if there is no XML."""


class Contents(NamedTuple):
    images: list[Stored]
    """They are in the order in which the file stores them."""
    notices: list[str]
    facts: list[str]
    is_measured: bool
    """Whether an instrument or ImageJ wrote it. A color table in such a file only colors the display."""


class _Member(NamedTuple):
    """Where a page lies in a series."""

    series: Any
    position: int


def contents_of(file: BinaryIO, name: str) -> Contents:
    file.seek(0)
    # For an old ScanImage file, tifffile would compute where the pages lie instead of reading that, and miss the last.
    tiff: Any = tifffile.TiffFile(file, name=name, is_scanimage=False)
    if not tiff.pages:
        raise cut_off_error(name)
    first = tiff.pages.first
    _refuse_by_kind(first, name)
    pages = [_with_tags(page) for page in tiff.pages[: 2 * MAX_PLANES + 2]]
    members, omes = _members(file, tiff, pages, name)
    pages = [page for page in pages if not page.is_reduced]
    if any(member.series.kind in (*_SLIDES, "mdgel") for member in members.values()):
        pages = [page for page in pages if page.offset in members]  # The rest are smaller copies, or only tags.
    notices = _doubts(first, has_full_size=bool(pages))
    pages = pages or [first]
    behind = {page.offset: _images_behind(page, members.get(page.offset), len(pages), name) for page in pages}
    held, facts = sum(behind.values()), list[str]()
    if (stated := _stated_count(first, members.get(first.offset))) > held * first.samplesperpixel:
        if _has_lost_pages(tiff):
            notices.append(f"The file is cut off: it holds only {held:,} of its {stated:,} images.")
        else:
            facts.append(f"The file holds {held:,} of the {stated:,} images of the stack that it was taken from.")
        members = {offset: member for offset, member in members.items() if member.series.kind != "imagej"}
    images: list[Stored] = []
    for page, following in zip(pages, [*pages[1:], None], strict=True):
        if page.is_mask and images:
            continue
        mask = following if following and following.is_mask and following.shaped[2:4] == page.shaped[2:4] else None
        member = members.get(page.offset)
        transform, ome = member.series.transform if member else None, _ome_of(member, omes)
        depths = range(min(behind[page.offset], MAX_PLANES + 1 - len(images)))
        images += [Stored(page, mask, depth, _place(member, page, depth), transform, ome) for depth in depths]
    return Contents(images, notices, facts, omes is not None or is_kind(tiff, *_MICROSCOPES))


def is_kind(tiff: Any, *kinds: str) -> bool:
    """Tell whether the file is of one of these kinds, by `tifffile`'s names, such as "lsm".

    The whole file is asked as well as its first page, since a gel's tags may lie on its second page.
    """
    return any(getattr(each, f"is_{kind}") for each in (tiff.pages.first, tiff) for kind in kinds)


def _refuse_by_kind(first: Any, name: str) -> None:
    if first.is_eer:
        raise TonescopeError(
            f"{name} is an electron camera's EER movie, which Tonescope does not read. Sum its frames to a TIFF first."
        )
    if first.is_ndpi and first.jpegheader:
        raise TonescopeError(
            f"{name} is a Hamamatsu NDPI slide, which Tonescope does not read. Export a region of it as TIFF first."
        )
    # A RAW file is a TIFF whose first page is only a thumbnail.
    parts = [first, *(first.pages or ())]
    if _DNG_VERSION in first.tags or any(
        part.photometric in _RAW_PHOTOMETRICS or part.compression in _RAW_COMPRESSIONS for part in parts
    ):
        raise raw_error(name)


def _doubts(first: Any, *, has_full_size: bool) -> list[str]:
    if not has_full_size and _MAKE in first.tags:
        return ["The file calls this image a reduced copy. If it is a camera RAW file, this is only its thumbnail."]
    return ["It is a Ventana slide. Its tiles may overlap, and are not stitched."] if first.is_bif else []


def _with_tags(frame: Any) -> Any:
    """Give a page that has both its tags and the right places of its strips.

    In an LSM file, `tifffile` corrects those places, but only on its lightweight frames, which have no tags.
    """
    page = frame.aspage()
    page.dataoffsets, page.databytecounts = frame.dataoffsets, frame.databytecounts
    return page


def _members(
    file: BinaryIO, tiff: Any, pages: list[Any], name: str
) -> tuple[dict[int, _Member], list[dict[str, str]] | None]:
    """Find each page's place in a series, by the page's offset in the file. Also give what OME says of each series."""
    members: dict[int, _Member] = {}
    omes: list[dict[str, str]] | None = [] if is_ome(tiff.pages.first) else None
    try:
        all_pixels = [] if omes is None else ome_pixels(tiff.pages.first, name)
        omes = [pixels.attrib for pixels in all_pixels] or omes
        if all_pixels or is_kind(tiff, *_KINDS_WITH_SERIES):
            for series in _series_in(file, tiff, numbered_xml(all_pixels) if all_pixels else None):
                for position, page in enumerate(_pages_of(series, pages)):
                    if page is not None:
                        members.setdefault(page.offset, _Member(series, position))
    except TonescopeError:
        raise
    except Exception:
        # Read as plain pages, a gel would give wrong values, and a MetaMorph stack only its first plane.
        if tiff.is_mdgel or getattr(tiff.pages.first.tags.get(_STK_PLANES), "count", 1) > 1:
            raise
        return {}, omes  # Whatever is wrong with the description, the images can still be read, as pages.
    return members, omes


def _series_in(file: BinaryIO, tiff: Any, ome_xml: str | None) -> list[Any]:
    if tiff.is_mmstack:
        places = tiff.micromanager_metadata["IndexMap"][:, :4]
        if math.prod(int(last) + 1 for last in np.ptp(places, axis=0)) > MOST_DESCRIBED_PLANES:
            raise ValueError("its index is damaged")
    flags = {"is_ndtiff": False, "is_ndpi": tiff.tiff.is_ndpi or None} | ({} if ome_xml else {"is_ome": False})
    flags |= {} if tiff.is_bigtiff else {"is_scanimage": False}
    # It is opened again under a plain name, so that tifffile looks for no other files. The browser would not have them.
    file.seek(0)
    found = tifffile.TiffFile(file, name="series.tif", omexml=ome_xml, **flags).series  # type: ignore[arg-type]
    known = (series for series in found if series.kind not in ("generic", "uniform"))
    return [series for series in known if series.kind not in _SLIDES or series.name not in _BESIDE_A_SLIDE]


def _pages_of(series: Any, pages: list[Any]) -> Any:
    """List the pages of a series that the file really has. Its description may count more."""
    if series.kind not in ("imagej", "shaped") or series.keyframe.is_subifd:
        return series if len(pages) > 1 else [series.keyframe]
    return pages[series.keyframe.index :][: len(series)]  # They follow one another, and need not be read again.


def _ome_of(member: _Member | None, omes: list[dict[str, str]] | None) -> Mapping[str, str] | None:
    if not omes:
        return None if omes is None else {}
    if member and member.series.kind == "ome":
        return omes[int(member.series.name)]
    # What all series agree on holds for this page too.
    return {key: text for key, text in omes[0].items() if all(ome.get(key) == text for ome in omes)}


def _stated_count(page: Any, member: _Member | None) -> int:
    """Give how many images the description claims from this page on. They need not each have a page of their own."""
    if member and member.series.is_truncated and page.size:
        return int(member.series.size // page.size * page.imagedepth)
    count = (page.parent.imagej_metadata or {}).get("images") if page.index == 0 else None
    return count if isinstance(count, int) else 1


def _images_behind(page: Any, member: _Member | None, pages: int, name: str) -> int:
    """Count the images whose pixels really follow this page.

    ImageJ, MetaMorph and tifffile may put a whole stack behind one page. But a single slice that was split off such a
    stack may still carry its description, so the claim is believed only if the file has room for it.
    """
    count, own = _stated_count(page, member), int(page.imagedepth)
    if count <= own or (pages > 1 and not (member and member.series.kind == "shaped")):
        return own
    if not page.is_final:
        if page.is_stk:
            raise TonescopeError(
                f"{name} is a compressed MetaMorph stack, which Tonescope does not read. Save it without compression."
            )
        return own
    file, start, each = page.parent.filehandle, page.dataoffsets[0], page.nbytes // own
    end = min((at for at in (page.offset, *(tag.valueoffset for tag in page.tags)) if at > start), default=file.size)
    if start + count * each <= min(end, file.size):
        return count
    if _has_lost_pages(page.parent) or end >= file.size > start + page.nbytes + _MOST_PADDING:
        raise cut_off_error(name)
    return own


def _has_lost_pages(tiff: Any) -> bool:
    """Whether the last page that could be found points to another."""
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    return any(tiff.filehandle.read(tiff.tiff.offsetsize))


def _place(member: _Member | None, page: Any, depth: int) -> dict[str, Hashable]:
    if member is None:
        return {}
    series, image_size = member.series, page.size // page.imagedepth
    shape = series.shape
    outer = next((count for count in range(len(shape) + 1) if math.prod(shape[count:]) == image_size), None)
    if outer is None:
        return {}
    rest, steps = member.position * page.imagedepth + depth, []
    for letter, length in zip(series.axes[:outer][::-1], shape[:outer][::-1], strict=True):
        rest, step = divmod(rest, length)
        steps.append((letter, step))
    place: dict[str, Hashable] = {
        name: tuple(step for each, step in steps if each == letter) for letter, name in _AXIS_NAMES.items()
    }
    return place | {"page": (id(series), rest, *(step for letter, step in steps if letter not in _AXIS_NAMES))}
