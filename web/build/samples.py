"""Takes the sample photos from scikit-image's wheel, and draws a stack and the icons. Usage: samples.py WHEEL FOLDER"""

import hashlib
import io
import json
import math
import random
import struct
import sys
import zipfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFilter, ImageOps

PHOTOS = {
    "camera": ("camera.png", "Camera", "Lav Varshney, CC0"),
    "coffee": ("coffee.png", "Coffee", "Rachel Michetti, CC0"),
    "astronaut": ("astronaut.png", "Astronaut", "NASA, public domain"),
    "rocket": ("rocket.jpg", "Rocket", "SpaceX, public domain"),
    "chelsea": ("chelsea.png", "Cat", "Stefan van der Walt, CC0"),
}
# The source photo, a title, what was done to it, and each channel's new black and white.
DERIVED = {
    "dark": ("coffee", "Too dark", "darkened", [(0, 70)] * 3),
    "flat": ("camera", "Flat", "flattened", [(95, 165)]),
    "cast": ("astronaut", "Color cast", "tinted", [(0, 190), (25, 235), (55, 255)]),
}
ICON_BARS = (0.3, 0.62, 1, 0.74, 0.44)


def encoded(image: Image.Image, kind: str) -> bytes:
    file = io.BytesIO()
    image.save(file, kind, icc_profile=None)
    return file.getvalue()


def publish(folder: Path, name: str, data: bytes) -> str:
    path = f"samples/{hashlib.sha256(data).hexdigest()[:10]}-{name}"
    (folder / path).write_bytes(data)
    return path


def sample(
    folder: Path, name: str, file: str, title: str, credit: str, data: bytes, shown: Image.Image | None = None
) -> dict[str, str]:
    thumbnail = encoded(ImageOps.fit(shown or Image.open(io.BytesIO(data)), (240, 180)), "webp")
    paths = {"path": publish(folder, file, data), "thumbnail": publish(folder, f"{name}-small.webp", thumbnail)}
    return {"name": name, "file": file, "title": title, "credit": credit, **paths}


def cell_planes(side: int = 224, depth: int = 9) -> list[Image.Image]:
    """Slices through glowing spheres, as a microscope's 12-bit camera would take them."""
    chance = random.Random(1)
    cells = [
        [chance.uniform(*span) for span in ((0, side), (0, side), (0, depth), (9, 17), (90, 220))] for _ in range(42)
    ]
    planes = []
    for z in range(depth):
        glow = Image.new("L", (side, side), 22)
        for x, y, middle, radius, light in cells:
            if reach := math.sqrt(max(radius**2 - (4 * (z - middle)) ** 2, 0)):
                ImageDraw.Draw(glow).circle((x, y), reach, round(light * (0.4 + 0.6 * reach / radius)))
        means = (16 * level for level in glow.filter(ImageFilter.GaussianBlur(1.8)).tobytes())
        levels = [round(chance.gauss(mean, 3 * math.sqrt(mean))) for mean in means]
        planes.append(
            Image.frombytes(
                "I;16", (side, side), struct.pack(f"<{len(levels)}H", *(min(level, 4095) for level in levels))
            )
        )
    return planes


def cells(folder: Path) -> dict[str, str]:
    planes, file = cell_planes(), io.BytesIO()
    about = f"ImageJ=1.53t\nimages={len(planes)}\nslices={len(planes)}\nunit=um\nspacing=2.0\n"
    options = {"description": about, "resolution": 2.0, "resolution_unit": 1, "compression": "tiff_adobe_deflate"}
    planes[0].save(file, "tiff", save_all=True, append_images=planes[1:], **options)
    shown = planes[0].convert("I").point(lambda level: level / 14).convert("L")
    return sample(folder, "cells", "cells.tif", "Stack of cells", "Computed for this page", file.getvalue(), shown)


def icon(side: int) -> Image.Image:
    image = Image.new("RGB", (1024, 1024), "#0b6e75")
    for index, height in enumerate(ICON_BARS):
        left = 242 + 112 * index
        ImageDraw.Draw(image).rounded_rectangle((left, 752 - 500 * height, left + 92, 752), 18, "white")
    return image.resize((side, side), Image.Resampling.LANCZOS)


def main(wheel: Path, folder: Path) -> None:
    (folder / "samples").mkdir()
    with zipfile.ZipFile(wheel) as archive:
        files = {name: archive.read(f"skimage/data/{file}") for name, (file, _, _) in PHOTOS.items()}
    samples = []
    for name, (source, title, treatment, ranges) in DERIVED.items():
        table = [low + (level * (high - low) + 127) // 255 for low, high in ranges for level in range(256)]
        data = encoded(Image.open(io.BytesIO(files[source])).point(table), "png")
        credit = f"{PHOTOS[source][1]}, {treatment} for this page. {PHOTOS[source][2]}"
        samples.append(sample(folder, name, f"{name}.png", title, credit, data))
    samples += [sample(folder, name, *PHOTOS[name], files[name]) for name in PHOTOS]
    samples.append(cells(folder))
    (folder / ".samples.json").write_text(json.dumps(samples))
    Image.new("RGBA", (1, 1), (100, 100, 100, 40)).save(folder / ".alpha-40.avif", quality=100)
    for side in (192, 512):
        icon(side).save(folder / f"icon-{side}.png")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
