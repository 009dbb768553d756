"""Reads the text that the sensor prints when it boots or its rotor stops."""

import re

_FIELD = re.compile(rb"(Serial|Runtime)\t([ -~]{1,40})[\r\n]")
_LONGEST_FIELD = len("Runtime\t") + 40 + 1


class Banner:
    """What the sensor has said about itself. A field is empty until it has been seen."""

    def __init__(self) -> None:
        self.firmware = ""
        self.serial_number = ""
        self.count = 0
        """How many banners have been seen."""
        self._tail = b""

    def feed(self, data: bytes) -> None:
        """Look for banner lines in the next bytes of the stream."""
        text = self._tail + data
        end = 0
        for match in _FIELD.finditer(text):
            end = match.end()
            if match[1] == b"Serial":
                self.serial_number = match[2].decode()
            else:
                self.firmware = match[2].decode()
                self.count += 1
        self._tail = text[max(end, len(text) - _LONGEST_FIELD) :]
