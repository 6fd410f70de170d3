"""XML, parsed within bounds and without entities."""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from evrp.files.importing.sheet import check_parts
from evrp.model.errors import InputError

DEEPEST = 100


def closed_elements(text: str, form: str) -> Iterator[tuple[Element, list[Element]]]:
    """Each element as it ends, with those around it, outermost first. Tags lose their namespace."""
    check_parts(text.count("<"))
    around: list[Element] = []
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end")):
            if event == "end":
                yield around.pop(), around
                continue
            element.tag = element.tag.rpartition("}")[2]
            around.append(element)
            if len(around) > DEEPEST:
                raise InputError(
                    f"the XML is nested too deeply, over {DEEPEST} levels. Save it again."
                )
    except ParseError as error:
        raise InputError(f"not valid {form} ({error}). Save or download it again.") from None
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not read. Save it again.") from None
