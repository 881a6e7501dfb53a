"""Where the pixels of the original lie, after crops, turns and resizes."""

from typing import NamedTuple, TypeAlias

Size: TypeAlias = tuple[int, int]
Box: TypeAlias = tuple[int, int, int, int]
"""x, y, width, height."""


class Placement(NamedTuple):
    """Where a point of the original has gone. Turns are by right angles only.

    The point (x, y) goes to (xx·x + xy·y + left, yx·x + yy·y + top). So cropping 10 columns off the left is
    `Placement(left=-10)`, and doubling the size is `Placement(xx=2, yy=2)`.
    """

    xx: float = 1
    xy: float = 0
    left: float = 0
    yx: float = 0
    yy: float = 1
    top: float = 0

    def point(self, x: float, y: float) -> tuple[float, float]:
        return self.xx * x + self.xy * y + self.left, self.yx * x + self.yy * y + self.top

    def then(self, later: "Placement") -> "Placement":
        """Give the placement that does this one first, and `later` second."""
        left, top = later.point(self.left, self.top)
        linear = later._replace(left=0, top=0)
        (xx, yx), (xy, yy) = linear.point(self.xx, self.yx), linear.point(self.xy, self.yy)
        return Placement(xx, xy, left, yx, yy, top)

    def undone(self) -> "Placement":
        """Give the placement that takes each point back to where it came from."""
        area = self.xx * self.yy - self.xy * self.yx
        back = Placement(self.yy / area, -self.xy / area, 0, -self.yx / area, self.xx / area, 0)
        return Placement(left=-self.left, top=-self.top).then(back)

    def box(self, box: Box, within: Size) -> Box | None:
        """Move a box, round it to whole pixels, and cut it to an image of the size `within`.

        Give None if nothing is left.
        """
        x, y, width, height = box
        spans = []
        for ends, side in zip(
            zip(self.point(x, y), self.point(x + width, y + height), strict=True), within, strict=True
        ):
            if max(ends) <= 0 or min(ends) >= side:
                return None
            start = min(max(round(min(ends)), 0), side - 1)
            spans.append((start, max(1, min(round(max(ends)), side) - start)))
        return spans[0][0], spans[1][0], spans[0][1], spans[1][1]

    def density(self, before: tuple[float, float]) -> tuple[float, float]:
        """Give the pixels per unit of length, across and down, after the move.

        Doubling the size turns 300 dpi into 600.
        """
        across, down = self._replace(left=0, top=0).point(*before)
        return abs(across), abs(down)


UNMOVED = Placement()
