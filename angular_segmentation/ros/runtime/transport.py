"""What the nodes ask of the middleware's transport."""

import os
import socket
from contextlib import suppress

_RECEIVE_BUFFER = 16 << 20  # bytes; a few clouds. Linux takes the memory only while they wait.


def avoid_shared_memory() -> None:
    """Call before ROS starts. A user's own choice stands.

    Over shared memory, a publisher may go on writing to a killed subscriber's segment for ever, and
    its successor hears nothing.
    """
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")


def enlarge_receive_buffers() -> None:
    """Give this process's UDP sockets room for a large message, as far as the system allows.

    A message arrives as a burst of datagrams, and one that finds the buffer full loses it all.
    Each middleware and version has another setting for this, and most need a file that would
    displace the user's own. The sockets are the same in all.
    """
    with suppress(OSError):
        for name in os.listdir("/proc/self/fd"):
            with suppress(OSError):  # Closed since, or no socket.
                if os.readlink(f"/proc/self/fd/{name}").startswith("socket:"):
                    _enlarge(int(name))


def _enlarge(descriptor: int) -> None:
    size = socket.SOL_SOCKET, socket.SO_RCVBUF
    with socket.socket(fileno=os.dup(descriptor)) as own:
        if own.type != socket.SOCK_DGRAM or own.family not in (socket.AF_INET, socket.AF_INET6):
            return
        # Asking for more than the system allows gives its limit, which may be below what we have.
        with socket.socket(own.family, own.type) as trial:
            trial.setsockopt(*size, _RECEIVE_BUFFER)
            if trial.getsockopt(*size) > own.getsockopt(*size):
                own.setsockopt(*size, _RECEIVE_BUFFER)
