"""What the page says that it is looking at, in each of its requests."""

CHART = {"channel": "all", "bins": None, "onlyLevelsInUse": None, "region": None, "zoom": None}


def view(*steps, selected=None, **more):
    """Of image 1, with the selected step open."""
    shown = {"isCropping": False, "brighten": True, "showsInks": True, "screen": "srgb", "chart": CHART}
    return {"image": 1, "steps": steps, "selected": selected, "opened": selected, **shown, **more}
