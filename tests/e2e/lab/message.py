"""SIP messages as a test reads and writes them. It shares no code with the border, so it can judge it."""

import email.parser
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from .hosts import Endpoint

BOUNDARY = b"lab-boundary"
LIST_ITEM = re.compile(r'(?:"(?:\\.|[^"\\])*"|<[^>]*>|[^,])+')


@dataclass
class Part:
    content_type: str
    content: bytes
    disposition: str = ""

    def headers(self) -> list[tuple[str, str]]:
        extra = [("Content-Disposition", self.disposition)] if self.disposition else []
        return [("Content-Type", self.content_type), *extra]


Body = str | Part | Sequence[str | Part] | None  # A string is SDP; a sequence is multipart/mixed.
Headers = Mapping[str, str | Sequence[str] | None]  # Replaces the header of that name; None removes it.


def isup(content: bytes, handling: str = "required") -> Part:
    return Part("application/ISUP; version=itu-t92+", content, f"signal; handling={handling}")


def _part(item: str | Part) -> Part:
    return Part("application/sdp", re.sub(r"\r?\n", "\r\n", item).encode()) if isinstance(item, str) else item


def _lines(headers: Sequence[tuple[str, str]]) -> bytes:
    return "".join(f"{name}: {value}\r\n" for name, value in headers).encode(errors="surrogateescape") + b"\r\n"


def _multipart(items: Sequence[str | Part]) -> Part:
    parts = [b"--%b\r\n%b%b\r\n" % (BOUNDARY, _lines(part.headers()), part.content) for part in map(_part, items)]
    return Part(f"multipart/mixed;boundary={BOUNDARY.decode()}", b"".join(parts) + b"--%b--\r\n" % BOUNDARY)


def _headers(head: bytes) -> list[tuple[str, str]]:
    return [(name, str(value)) for name, value in
            email.parser.HeaderParser().parsestr(head.decode(errors="replace")).items()]


def parameter(value: str, name: str) -> str:
    """A header parameter, such as tag; empty if absent."""
    found = re.search(rf';\s*{name}=("[^"]*"|[^;\s]*)', value.rpartition(">")[2], re.IGNORECASE)
    return found[1].strip('"') if found else ""


def uri_of(value: str) -> str:
    found = re.search(r"<([^>]*)>", value)
    return found[1] if found else value.partition(";")[0]


@dataclass(eq=False)
class Message:
    start_line: str
    headers: list[tuple[str, str]]
    body: bytes = b""
    raw: bytes = field(default=b"", repr=False)
    source: Endpoint = ("", 0)
    transport: str = ""

    @staticmethod
    def parse(raw: bytes) -> "Message":
        head, _, body = raw.partition(b"\r\n\r\n")
        start_line, _, rest = head.partition(b"\r\n")
        return Message(start_line.decode(errors="replace"), _headers(rest), body, raw)

    @staticmethod
    def build(start_line: str, defaults: Headers, body: Body = None, overrides: Headers | None = None) -> "Message":
        chosen = dict(defaults)
        content = b""
        if body:
            part = _part(body) if isinstance(body, (str, Part)) else _multipart(body)
            chosen.update(part.headers())
            content = part.content
        chosen["Content-Length"] = str(len(content))
        chosen.update(overrides or {})
        headers = [(name, value) for name, values in chosen.items()
                   for value in ([values] if isinstance(values, str) else values or [])]
        return Message(start_line, headers, content, f"{start_line}\r\n".encode() + _lines(headers) + content)

    def all(self, name: str) -> list[str]:
        return [value for key, value in self.headers if key.lower() == name.lower()]

    def values(self, name: str) -> list[str]:
        """The comma-separated items of every header of that name."""
        return [item.strip() for value in self.all(name) for item in LIST_ITEM.findall(value)]

    def __getitem__(self, name: str) -> str:
        """The first header of that name; empty if absent."""
        return next(iter(self.all(name)), "")

    def __contains__(self, name: str) -> bool:
        return bool(self.all(name))

    @property
    def status(self) -> int:
        """0 for a request."""
        return int(self.start_line.split()[1]) if self.start_line.startswith("SIP/") else 0

    @property
    def method(self) -> str:
        """For a response, that of its request."""
        return self["CSeq"].rpartition(" ")[2] if self.status else self.start_line.partition(" ")[0]

    @property
    def uri(self) -> str:
        return self.start_line.split()[1]

    @property
    def cseq(self) -> int:
        return int(self["CSeq"].split()[0])

    @property
    def cause(self) -> int | None:
        """The Q.850 cause in Reason."""
        return next((int(parameter(item, "cause")) for item in self.values("Reason") if item.startswith("Q.850")), None)

    @property
    def parts(self) -> list[Part]:
        if not self["Content-Type"].lower().startswith("multipart/"):
            return [Part(self["Content-Type"], self.body, self["Content-Disposition"])] if self.body else []
        delimiter = b"\r\n--" + parameter(self["Content-Type"], "boundary").encode()
        # What follows a delimiter has the shape of a message with an empty start line.
        inner = map(Message.parse, (b"\r\n" + self.body).split(delimiter)[1:-1])
        return [Part(part["Content-Type"], part.body, part["Content-Disposition"]) for part in inner]

    def content(self, content_type: str) -> bytes:
        """The first body part of that type; empty if absent."""
        return next((part.content for part in self.parts if part.content_type.lower().startswith(content_type)), b"")

    @property
    def isup(self) -> bytes:
        return self.content("application/isup")

    @property
    def sdp(self) -> str:
        return self.content("application/sdp").decode(errors="replace")

    @property
    def media_lines(self) -> list[str]:
        """The m= lines without their ports, as in 'audio RTP/AVP 8 101'. A refused line keeps its port 0."""
        return [re.sub(r" [1-9]\d*", "", line, count=1) if line.split()[1] != "0" else line
                for line in re.findall(r"^m=([^\r\n]*)", self.sdp, re.MULTILINE)]

    @property
    def media_endpoint(self) -> Endpoint | None:
        """Where the sender wants media: its live image line if it has one, else its live audio line."""
        session, *sections = self.sdp.split("\nm=")
        for kind in ("image", "audio"):
            for section in sections:
                port = re.match(rf"{kind} ([1-9]\d*)", section)
                address = re.search(r"\nc=IN IP4 (\S+)", f"{section}\n{session}")
                if port and address:
                    return address[1], int(port[1])
        return None

    def __str__(self) -> str:
        return self.raw.decode(errors="backslashreplace").replace("\r\n", "\n")
