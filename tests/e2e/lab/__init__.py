"""A laboratory for Varco: hosts, the border, and peers that place calls through it. See docs/testing.md."""

from .border import Border, Config, example
from .dialog import Dialog, SipPeer, carry_audio, connect, hang_up
from .hosts import Host
from .lab import Lab, LoopbackLab, NamespaceLab, namespaces_refused
from .message import Message, Part, isup
from .process import ROOT, Process, wait_until
from .rtp import Rtp, RtpPacket

__all__ = [
    "ROOT", "Border", "Config", "Dialog", "Host", "Lab", "LoopbackLab", "Message", "NamespaceLab", "Part", "Process",
    "Rtp", "RtpPacket", "SipPeer", "carry_audio", "connect", "example", "hang_up", "isup", "namespaces_refused",
    "wait_until",
]
