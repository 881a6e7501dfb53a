"""What saving does to a result, and how to see through it: Matplotlib's colormaps, and JPEG."""

import io

import numpy as np
from PIL import Image as Pillow

from ...core.colors.gray import to_gray
from ...core.pixels import Array, Image, color_keys, planes_of
from ...core.tables import count_levels
from .difference import blocks

# The viridis colormap, by Nathaniel Smith, Stéfan van der Walt and Eric Firing (CC0), as the bytes that are saved.
VIRIDIS = np.frombuffer(
    bytes.fromhex(
        "44015444025544035745055845065a45085b46095c460b5e460c5f460e61470f62471163471265471466471567471669"
        "47186a48196b481a6c481c6e481d6f481e70482071482172482273482374472575472676472777472878472a79472b7a"
        "472c7b462d7c462f7c46307d46317e45327f45347f453580453681443781443982433a83433b83433c84423d84423e85"
        "4240854141864142864043874044873f45873f47883e48883e49893d4a893d4b893d4c893c4d8a3c4e8a3b508a3b518a"
        "3a528b3a538b39548b39558b38568b38578c37588c37598c365a8c365b8c355c8c355d8c345e8d345f8d33608d33618d"
        "32628d32638d31648d31658d31668d30678d30688d2f698d2f6a8d2e6b8e2e6c8e2e6d8e2d6e8e2d6f8e2c708e2c718e"
        "2c728e2b738e2b748e2a758e2a768e2a778e29788e29798e287a8e287a8e287b8e277c8e277d8e277e8e267f8e26808e"
        "26818e25828e25838d24848d24858d24868d23878d23888d23898d22898d228a8d228b8d218c8d218d8c218e8c208f8c"
        "20908c20918c1f928c1f938b1f948b1f958b1f968b1e978a1e988a1e998a1e998a1e9a891e9b891e9c891e9d881e9e88"
        "1e9f881ea0871fa1871fa2861fa38620a48520a58521a68521a78422a78423a88323a98224aa8225ab8126ac8127ad80"
        "28ae7f29af7f2ab07e2bb17d2cb17d2eb27c2fb37b30b47a32b57a33b67935b77836b87738b97639b9763bba753dbb74"
        "3ebc7340bd7242be7144be7045bf6f47c06e49c16d4bc26c4dc26b4fc36951c46853c56755c66657c66559c7645bc862"
        "5ec96160c96062ca5f64cb5d67cc5c69cc5b6bcd596dce5870ce5672cf5574d05477d05279d1517cd24f7ed24e81d34c"
        "83d34b86d44988d5478bd5468dd64490d64392d74195d73f97d83e9ad83c9dd93a9fd938a2da37a5da35a7db33aadb32"
        "addc30afdc2eb2dd2cb5dd2bb7dd29bade27bdde26bfdf24c2df22c5df21c7e01fcae01ecde01dcfe11cd2e11bd4e11a"
        "d7e219dae218dce218dfe318e1e318e4e318e7e419e9e419ece41aeee51bf1e51cf3e51ef6e61ff8e621fae622fde724"
    ),
    np.uint8,
).reshape(256, 3)
_KEYS, _FIRST, _SAME = np.unique(color_keys(VIRIDIS), return_index=True, return_inverse=True)
# The level that each of a colormap's entries is read back as. Gray's are truncated, and viridis has two pairs of twins.
READ_BACK = {"gray": (np.linspace(0, 1, 256) * 255).astype(np.int64), "viridis": _FIRST[_SAME]}
_QUALITIES = [*range(100, 74, -1), *range(70, 9, -5)]


def from_viridis(image: Image) -> Image | None:
    """Each pixel's place in the colormap, if all have one."""
    if image.ndim != 3 or image.dtype != np.uint8 or not np.isin(color_keys(image[0]), _KEYS).all():
        return None
    keys = color_keys(image)
    places = np.searchsorted(_KEYS[:-1], keys)
    return _FIRST[places].astype(np.uint8) if np.array_equal(_KEYS[places], keys) else None


def through_colormap(values: Array, colormap: str, *, is_scaled: bool) -> Array:
    """Unless `vmin` and `vmax` are given, the values are first scaled from their least to their greatest."""
    low, high = (values.min(), values.max()) if is_scaled else (0, 255)
    return READ_BACK[colormap].take(np.clip((values - low) / (high - low or 1) * 256, 0, 255).astype(np.intp))


def as_jpeg(image: Image, quality: int) -> Image:
    Pillow.fromarray(np.ascontiguousarray(image)).save(file := io.BytesIO(), "jpeg", quality=quality)
    return np.asarray(Pillow.open(file))


def _luma(image: Image) -> Array:
    """All encoders treat it alike; they subsample color each in their own way."""
    return (to_gray(image) if image.ndim == 3 else image).astype(np.float32)


def jpeg_quality(actual: Image, like: Image) -> int | None:
    """Saving a JPEG again, or an image `like` it, comes much nearer to it at its own quality than at a higher one."""
    if actual.dtype != np.uint8 or min(actual.shape[:2]) < 16 or np.count_nonzero(count_levels(actual)[0]) <= 8:
        return None
    theirs, ours = (blocks(_luma(each), 8) for each in (actual, like if like.dtype == np.uint8 else actual))
    is_varied = np.ptp(theirs, axis=1) > 0
    is_clipped = blocks(np.atleast_3d(actual % 255).min(axis=2), 8).min(axis=1) == 0
    for before, is_used in ((theirs, is_varied & ~is_clipped), (255 * (theirs > 127), is_varied), (ours, is_varied)):
        used = np.flatnonzero(is_used)[:: 1 + is_used.sum() // 96]
        strip, after = before[used].reshape(-1, 8).astype(np.uint8), theirs[used].reshape(-1, 8)
        if len(used) >= 8 and np.abs(strip - after).mean() < 16:
            saved = [strip, *(as_jpeg(strip, quality) for quality in _QUALITIES)]
            changes = np.square(saved - after).mean(axis=(1, 2)) + 0.02
            best = int((changes / np.maximum.accumulate(changes)).argmin())
            if changes[best] < 0.55 * min(changes[: best + 1].max(), max(changes[0], 1)):
                return int(_QUALITIES[best - 1])
    return None


def jpeg_misfit(image: Image, actual: Image, quality: int) -> float | None:
    """How far `image`, saved so, is from the result. None if that is more than JPEG's noise accounts for."""
    saved, step = as_jpeg(image, quality), max(1, 100 / quality if quality < 50 else 4 - quality / 25)
    gap, noise = _luma(actual) - _luma(saved), np.square(_luma(saved) - _luma(image)).mean()
    # The mean of a block is kept to within one step, however much its pixels ring.
    tints = [blocks(planes_of(actual)[at].astype(np.int16) - planes_of(saved)[at], 16).mean(axis=1) for at in (0, -1)]
    is_level = np.abs(blocks(gap, 8).mean(axis=1)).max() <= 1.25 + step and np.abs(tints).mean() <= 1 + step
    return error if (error := float(np.square(gap).mean())) <= 2.5 * noise + 0.5 and is_level else None
