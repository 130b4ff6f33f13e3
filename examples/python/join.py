"""Usage: join.py FOLDER KEY

Joins the files of examples/service through the C library, makes 100 attempts for a key of
the free tier, and counts them in the service's metrics. The C library must be installed
where the system looks for libraries, or be on LD_LIBRARY_PATH.
"""

import ctypes
import os
import sys
from ctypes import byref, c_char_p, c_int64, c_size_t, c_uint32, c_uint64, c_void_p

# The values of AARRAY_STORED_RATE, AARRAY_GRANTED and AARRAY_NOW in atomic_array.h.
STORED_RATE = 0
GRANTED = 0
NOW = c_int64(-(2**63))

library = ctypes.CDLL("libatomic_array.so.1")
library.aarray_status_text.restype = c_char_p


class Report(ctypes.Structure):
    """The header's aarray_report."""

    _fields_ = (
        ("verdict", c_uint32),
        ("remaining", c_uint64),
        ("retry_after_microseconds", c_uint64),
        ("reset_after_microseconds", c_uint64),
    )


def call(name: str, *arguments: object) -> None:
    """Calls a function of the library, and raises an error unless its status is AARRAY_OK.

    ctypes passes a bare int as a C int, so the caller wraps each wider number in its type.
    """
    status = library["aarray_" + name](*arguments)
    if status != 0:
        raise RuntimeError(library.aarray_status_text(status).decode())


def texts(*items: bytes) -> tuple[object, c_size_t]:
    """Gives an array of C strings and its length, which are two arguments of a call."""
    return (c_char_p * len(items))(*items), c_size_t(len(items))


def main(folder: bytes, key: bytes) -> None:
    keys, registry, requests = c_void_p(), c_void_p(), c_void_p()
    # A new file gets room for 10,000 keys, and 20 tokens an hour with a burst of 20.
    # An existing file keeps its own rate.
    parameters = map(c_uint64, (10_000, 20, 3_600_000, 20))
    call("limiter_open_file", folder + b"/keys.aarray", *parameters, STORED_RATE, byref(keys))
    call("registry_open_transient", folder + b"/metrics.aarray", c_uint64(1000), byref(registry))
    labels = texts(b"server", b"status")
    call("registry_counter", registry, b"requests_total", b"Requests.", *labels, byref(requests))

    report, granted = Report(), 0
    for _ in range(100):
        call("limiter_attempt", keys, key, c_size_t(len(key)), c_int64(1), NOW, byref(report))
        status = b"200" if report.verdict == GRANTED else b"429"
        call("counter_increment", requests, *texts(b"python", status), c_int64(1))
        granted += report.verdict == GRANTED
    print(f"{granted} of 100 granted")


if __name__ == "__main__":
    main(*map(os.fsencode, sys.argv[1:]))
