"""AMR-WB by vo-amrwbenc and opencore-amrwb, from standard input to standard output.

`encode MODE DTX` takes 16-bit PCM at 16 kHz, and gives frames as RFC 4867 5.3 stores them.
`decode` does the reverse.
"""

import ctypes
import sys

PCM_BYTES = 640
# By frame type, with the octet that names it.
FRAME_BYTES = [18, 24, 33, 37, 41, 47, 51, 59, 61, 6, 1, 1, 1, 1, 1, 1]


def encode(pcm: bytes, mode: int, dtx: int) -> bytes:
    library = ctypes.CDLL("libvo-amrwbenc.so.0")
    library.E_IF_init.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.E_IF_init())
    frame, frames = ctypes.create_string_buffer(500), bytearray()
    for at in range(0, len(pcm) - PCM_BYTES + 1, PCM_BYTES):
        samples = ctypes.create_string_buffer(pcm[at : at + PCM_BYTES])
        length = library.E_IF_encode(state, mode, samples, frame, dtx)
        frames += frame.raw[:length]
    return bytes(frames)


def decode(frames: bytes) -> bytes:
    library = ctypes.CDLL("libopencore-amrwb.so.0")
    library.D_IF_init.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.D_IF_init())
    samples, pcm, at = ctypes.create_string_buffer(PCM_BYTES), bytearray(), 0
    while at < len(frames):
        end = at + FRAME_BYTES[frames[at] >> 3 & 15]
        library.D_IF_decode(state, ctypes.create_string_buffer(frames[at:end], 64), samples, 0)
        pcm += samples.raw
        at = end
    return bytes(pcm)


def main() -> None:
    data = sys.stdin.buffer.read()
    if sys.argv[1] == "encode":
        sys.stdout.buffer.write(encode(data, int(sys.argv[2]), int(sys.argv[3])))
    else:
        sys.stdout.buffer.write(decode(data))


if __name__ == "__main__":
    main()
