"""Small recordings in real formats, written by other libraries or from the specifications."""

import struct

import numpy as np

from bci_wheelchair_acquisition.recordings import ReadOptions, read_recording


def noise_uv(samples, channels, seed=0):
    """Return noise of EEG's size, to two decimals so that text holds it exactly."""
    return np.random.default_rng(seed).normal(0, 20, (samples, channels)).round(2)


def read(path, **options):
    """Return a recording and its warnings as one text."""
    warnings = []
    recording = read_recording(path, ReadOptions(**options), warn=warnings.append)
    return recording, "\n".join(warnings)


def timeline(recording):
    return [(round(e.onset_s, 3), round(e.duration_s, 3), e.name) for e in recording.events]


def write_edf(path, signals, *, rate_hz=100, unit="uV", events=()):
    """`signals` maps a label to values, or to values, rate and unit."""
    import edfio

    specs = {k: v if isinstance(v, tuple) else (v, rate_hz, unit) for k, v in signals.items()}
    edfio.Edf(
        [
            edfio.EdfSignal(
                np.asarray(values, float), hz, label=label, physical_dimension=dimension
            )
            for label, (values, hz, dimension) in specs.items()
        ],
        annotations=[edfio.EdfAnnotation(*event) for event in events],
    ).write(path)
    return path


def write_gdf(path, digital, labels, events=(), *, version=b"2.10", extra_header_blocks=0):
    """Write int16 counts of 0.1 µV at 250 Hz. Events are sample, code and length in samples."""
    count = len(labels)
    fixed = bytearray(b"GDF " + version + bytes(248))
    struct.pack_into("<H", fixed, 184, 1 + count + extra_header_blocks)
    struct.pack_into("<qIIH", fixed, 236, len(digital), 1, 250, count)
    fields = [
        b"".join(label.encode().ljust(16, b"\0") for label in labels),
        bytes(86 * count),
        struct.pack("<H", 4275) * count,
        *(struct.pack("<d", limit) * count for limit in (-3276.8, 3276.7, -32768, 32767)),
        bytes(80 * count),
        struct.pack("<I", 1) * count,
        struct.pack("<I", 3) * count,
        bytes(32 * count + 256 * extra_header_blocks),
    ]
    table = b""
    if events:
        starts, codes, lengths = np.array(events).T
        table = b"\3" + len(events).to_bytes(3, "little") + struct.pack("<f", 250)
        table += (starts + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes()
        table += bytes(2 * len(events)) + lengths.astype("<u4").tobytes()
    path.write_bytes(fixed + b"".join(fields) + digital.astype("<i2").tobytes() + table)
    return path


def write_xdf(path, streams):
    """Each stream is name, type, nominal rate, stamps, values (floats or texts) and description."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    content = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate_hz, stamps, values, description) in enumerate(streams, 1):
        texts = isinstance(values[0], str)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
            f"<channel_count>{1 if texts else len(values[0])}</channel_count><channel_format>"
            f"{'string' if texts else 'float32'}</channel_format><desc>{description}</desc></info>"
        )
        rows = (
            struct.pack("<Bd", 8, stamp)
            + (bytes([1, len(row)]) + row.encode() if texts else np.asarray(row, "<f4").tobytes())
            for stamp, row in zip(stamps, values, strict=True)
        )
        content += chunk(2, struct.pack("<I", number) + header.encode())
        content += chunk(3, struct.pack("<IBI", number, 4, len(values)) + b"".join(rows))
    path.write_bytes(content)
    return path
