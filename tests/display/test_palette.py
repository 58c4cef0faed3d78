import numpy as np

from censorcore.display.palette import reduced


def test_flat_colours_are_kept_exactly_even_a_small_marks_and_the_rest_are_near():
    picture = np.full((400, 600, 4), 255, dtype=np.uint8)
    picture[:50, :256, :3] = np.arange(256)[:, None]  # more greys than the palette has places
    picture[100:200, :, :3] = 0, 114, 178
    picture[300:303, 300:303, :3] = 213, 94, 0
    image = reduced(picture)
    error = np.abs(np.asarray(image.convert("RGB"), dtype=int) - picture[..., :3])
    assert image.mode == "P" and len(image.getcolors()) <= 128
    assert error[50:].max() == 0 and error.max() <= 2
