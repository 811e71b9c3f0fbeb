"""A-law and G.729, and measures of how alike two sounds are."""

import cmath
import ctypes
import math
import statistics
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import mul

RATE = 8000


def _expand(code: int) -> int:
    """ITU-T G.711, table 1."""
    code ^= 0x55
    segment, step = code >> 4 & 7, code & 15
    size = (step << 4) + 8 if segment == 0 else ((step << 4) + 264) << (segment - 1)
    return size if code & 0x80 else -size


_LEVELS = sorted((_expand(code), code) for code in range(256))


def from_alaw(data: bytes) -> list[int]:
    return [_expand(code) for code in data]


def to_alaw(samples: Iterable[float]) -> bytes:
    return bytes(_LEVELS[min(bisect_left(_LEVELS, (sample, 0)), 255)][1] for sample in samples)


def from_g729(data: bytes) -> list[int]:
    library = ctypes.CDLL("libbcg729.so.0")
    library.initBcg729DecoderChannel.restype = ctypes.c_void_p
    decoder = ctypes.c_void_p(library.initBcg729DecoderChannel())
    frame = (ctypes.c_int16 * 80)()
    samples: list[int] = []
    for at in range(0, len(data), 10):
        library.bcg729Decoder(decoder, data[at:at + 10], 10, 0, 0, 0, frame)
        samples += frame
    library.closeBcg729DecoderChannel(decoder)
    return samples


def tone(hertz: float, seconds: float, amplitude: float = 8000) -> list[float]:
    return [amplitude * math.sin(2 * math.pi * hertz * at / RATE) for at in range(round(seconds * RATE))]


def rms(samples: Sequence[float]) -> float:
    return math.hypot(*samples) / math.sqrt(len(samples))


def share_at(hertz: float, samples: Sequence[float]) -> float:
    """How much of the sound's power is a steady tone of that frequency, from 0 to 1."""
    line = sum(sample * cmath.exp(-2j * math.pi * hertz * at / RATE) for at, sample in enumerate(samples))
    return 2 * (abs(line) / len(samples) / rms(samples)) ** 2


def likeness(original: Sequence[float], copy: Sequence[float]) -> float:
    """The correlation of two spectrograms of the telephone band. A speech codec keeps these, but not the waveform."""
    bands = [[math.sin(math.pi * at / 160) ** 2 * cmath.exp(-2j * math.pi * hertz * at / RATE) for at in range(160)]
             for hertz in range(200, 3401, 100)]

    def spectrogram(samples: Sequence[float]) -> list[float]:
        return [abs(sum(map(mul, samples[at:at + 160], band)))
                for at in range(0, len(original) - 159, 160) for band in bands]

    return statistics.correlation(spectrogram(original), spectrogram(copy))
