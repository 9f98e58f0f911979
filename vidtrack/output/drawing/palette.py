"""The colours of the overlay, in OpenCV's order: blue, green, red."""

Colour = tuple[int, int, int]


def _bgr(rgb: int) -> Colour:
    return rgb & 255, rgb >> 8 & 255, rgb >> 16


BLACK = _bgr(0x000000)
INK = _bgr(0x10141C)
WHITE = _bgr(0xF4F6FA)
GREY = _bgr(0xA4AEBE)
RULE = _bgr(0x3A4252)
AMBER = _bgr(0xFFC94D)
SKY = _bgr(0x9ADCFF)
RED = _bgr(0xFF5A5A)

# All light enough to carry dark text, and ordered so that consecutive ids differ strongly.
_IDENTITIES = tuple(
    map(
        _bgr,
        (
            *(0x4CC9FF, 0xFF9F43, 0x5BE584, 0xFF7AC6, 0xFFE14D, 0xB39DFF),
            *(0x3FE8D4, 0xFF7B72, 0xC3F04B, 0x86A8FF, 0xF5C9A0, 0xE98CFF),
        ),
    )
)


def colour_of(identity: int) -> Colour:
    return _IDENTITIES[(identity - 1) % len(_IDENTITIES)]
