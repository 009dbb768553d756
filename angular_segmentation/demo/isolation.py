"""Keeps the demo, the tests and the benchmarks away from robots and from each other."""

import os
import random
import socket

# The domains whose ports lie below Linux's ephemeral range, less 0, which robots use by default.
_DOMAINS = range(1, 102)
_claims: list[socket.socket] = []


def private_domain() -> dict[str, str]:
    """Environment variables that keep DDS on this machine, in a domain that no other caller has.

    The domain is claimed until this process ends.
    """
    if os.environ.get("ROS_DISTRO") == "humble":
        local = {"ROS_LOCALHOST_ONLY": "1"}
    else:
        local = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
    # An abstract socket name is a lock that needs no file and that a crash releases.
    claim = socket.socket(socket.AF_UNIX)
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        try:
            claim.bind(f"\0angular_segmentation.domain.{domain}")
        except OSError:
            continue
        _claims.append(claim)
        return {**local, "ROS_DISCOVERY_SERVER": "", "ROS_DOMAIN_ID": str(domain)}
    claim.close()
    raise RuntimeError("every ROS domain on this machine is claimed by another demo or test")
