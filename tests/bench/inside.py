"""The benchmark's part inside the site's worker. It times the same `Chain` that the page's requests run."""

import base64
import hashlib
import json
import time
from functools import cache

import numpy as np

import tonescope as ts
from tonescope.bridge.chain import Chain
from tonescope.core.frame import Frame
from tonescope.core.work import finish
from tonescope.lab.checking.verdict import checking

PHOTO = next(iter(globals()["jobs"].images.open.values())).picture.pixels
kept = {}


@cache
def image(name):
    if name == "gray":
        return ts.gray(PHOTO)
    if name == "small":
        return ts.resize(PHOTO, width=1000, height=1000)
    if name == "thin":
        return image("gray").reshape(-1, 1)[:100_000]
    if name.endswith("-120"):
        # Nearly the limit: ten times 12 million pixels.
        part = image(name.removesuffix("-120"))[:4000, :3000]
        return np.tile(part, (2, 5, 1)[: part.ndim])
    return PHOTO


def run(name, steps_json, again):
    """Milliseconds from array in to array out. Only `again` keeps what the last run measured."""
    source, steps = image(name), json.loads(steps_json)
    kept.pop("result", None)
    start = time.perf_counter()
    chain = kept["chain"] if again else Chain(Frame(source))
    checked = ts.Recipe(steps).steps
    chain.keep_only(checked)
    kept.update(result=finish(finish(chain.full(checked)).frame.pixels()), chain=chain)
    return 1000 * (time.perf_counter() - start)


def export(name, steps, kind):
    recipe = ts.Recipe(json.loads(steps))
    pixels = recipe.apply(image(name))
    start = time.perf_counter()
    ts.encode(pixels, format=kind, indexed=recipe.reduces_colors)
    return 1000 * (time.perf_counter() - start)


def forget():
    kept.clear()
    image.cache_clear()


def as_text(pixels):
    return base64.b64encode(pixels.tobytes()).decode()


def digest():
    return hashlib.sha256(kept["result"].tobytes()).hexdigest()


def luma_gap(text):
    """The mean distance between the lumas of the last result and of a peer's."""
    theirs = np.frombuffer(base64.b64decode(text), np.uint8).reshape(1, -1, 3)
    return float(abs(ts.gray(theirs).astype(np.int16) - ts.gray(kept["result"]).ravel()[: theirs.shape[1]]).mean())


def fitted_palette(count):
    colors = ts.quantize(image("small"), palette="adaptive", colors=count).astype(np.int32) @ [65536, 256, 1]
    return [f"#{color:06x}" for color in np.unique(colors)]


def share_differing(text):
    theirs = np.frombuffer(base64.b64decode(text), np.uint8)
    return float((theirs != kept["result"].ravel()[: len(theirs)]).mean())


def check(steps_json):
    """Milliseconds for the lab to judge a 512×512 result of these steps; of none, an unrelated picture."""
    original, steps = ts.resize(image("small"), width=512), json.loads(steps_json)
    original = original if any(step.get("palette") or step.get("channels") for step in steps) else ts.gray(original)
    result = ts.Recipe(steps).apply(original) if steps else original[::-1].copy()
    start = time.perf_counter()
    finish(checking(Frame(original), result, None, None))
    return 1000 * (time.perf_counter() - start)
