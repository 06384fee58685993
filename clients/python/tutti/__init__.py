"""Plays a Tutti audio server.

    with tutti.connect() as server:
        server.add("bell", "marimba").strike(0.8)
"""
from .link import Refused
from .osc import Argument, Message, Value
from .server import Instrument, Mode, Server, Voice, connect

__all__ = ["Argument", "Instrument", "Message", "Mode", "Refused", "Server", "Value", "Voice", "connect"]
