"""A picture in few colours. Stored outputs live in git, and a palette makes them a third of the size."""

from typing import TYPE_CHECKING

import numpy as np

from censorcore.arrays import Array, Indices

if TYPE_CHECKING:
    from PIL.Image import Image

_COLOURS = 128


def _chosen(colours: Array, areas: Array) -> tuple[list[int], Indices]:
    """The palette, and each colour's place in it. Each entry is the colour that the earlier ones serve worst."""
    chosen: list[int] = []
    nearest, error = np.zeros(areas.size, dtype=np.intp), np.full(areas.size, 3 * 256.0**2, dtype=np.float32)
    weight = np.sqrt(areas, dtype=np.float32)  # so that a small mark in a colour of its own is kept too
    while len(chosen) < _COLOURS and error.any():
        chosen.append(int((weight * error).argmax()))
        distance = np.square(colours - colours[:, chosen[-1], None]).sum(axis=0)
        nearest[distance < error] = len(chosen) - 1
        error = np.minimum(error, distance)
    return chosen, nearest


def reduced(rgba: Array) -> "Image":
    """Pillow's own reduction visits every pixel, though most of a plot is long runs of one colour."""
    from PIL import Image

    pixels = np.ascontiguousarray(rgba).view(np.uint32).ravel()
    begins = np.append(0, np.flatnonzero(pixels[1:] != pixels[:-1]) + 1)
    lengths = np.diff(begins, append=pixels.size)
    packed, of_run = np.unique(pixels[begins], return_inverse=True)
    colours = packed.view(np.uint8).reshape(-1, 4)[:, :3]
    chosen, nearest = _chosen(colours.T.astype(np.float32, order="C"), np.bincount(of_run, lengths))
    image = Image.fromarray(np.repeat(nearest[of_run].astype(np.uint8), lengths).reshape(rgba.shape[:2]))
    image.putpalette(colours[chosen].tobytes())
    return image
