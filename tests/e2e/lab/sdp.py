"""Media sections of an SDP, line by line."""

CODECS = {0: ["rtpmap:0 PCMU/8000"], 8: ["rtpmap:8 PCMA/8000"], 9: ["rtpmap:9 G722/8000"],
          18: ["rtpmap:18 G729/8000", "fmtp:18 annexb=no"], 97: ["rtpmap:97 CLEARMODE/8000"]}
T38 = ["T38FaxVersion:0", "T38MaxBitRate:14400", "T38FaxRateManagement:transferredTCF", "T38FaxMaxDatagram:400",
       "T38FaxUdpEC:t38UDPRedundancy"]


def audio_lines(port: int | str, *payload_types: int, direction: str = "sendrecv", ptime: int = 20) -> list[str]:
    """97 is CLEARMODE; another dynamic type is telephone-event."""
    attributes = [line for number in payload_types for line in
                  CODECS.get(number, [f"rtpmap:{number} telephone-event/8000", f"fmtp:{number} 0-15"])]
    return [f"m=audio {port} RTP/AVP {' '.join(map(str, payload_types))}",
            *(f"a={line}" for line in [*attributes, f"ptime:{ptime}", direction])]


def t38_lines(port: int | str) -> list[str]:
    return [f"m=image {port} udptl t38", *(f"a={line}" for line in T38)]
