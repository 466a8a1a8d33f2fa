"""XML as the mesh formats use it."""

from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from levity._readers.streams import damaged
from levity._text import decode


def parse_xml(data: bytes) -> Element:
    try:
        return ElementTree.fromstring(decode(data).strip())
    except ElementTree.ParseError as error:
        raise damaged(f"the XML is unreadable ({error})") from None


def child(parent: Element, path: str) -> Element:
    found = parent.find(path)
    if found is None:
        raise damaged(f"<{parent.tag}> has no {path}")
    return found


def counts(element: Element, name: str, default: str = "") -> list[int]:
    """Return the whole numbers in an attribute, of which there is at least one."""
    words = (element.get(name) or default).split()
    if not words or not all(word.isdecimal() for word in words):
        raise damaged(f"<{element.tag}> has no valid {name}")
    return [int(word) for word in words]
