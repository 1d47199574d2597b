"""What to do about a warning or a refusal: an edit that one click makes, or a link to the form that holds the cause.

A message comes in, and its buttons go out, so it has the same ones wherever it is shown. edits.py carries out each
`Advice` of the engine. links.py leads to the key or the group that a message names.
"""

from _parts.remedies.edits import edits_for
from _parts.remedies.links import links_for
from _parts.remedies.remedy import Remedy, edit, in_equipment, in_site

__all__ = ["Remedy", "edit", "edits_for", "in_equipment", "in_site", "remedies_for"]


def remedies_for(message: str) -> list[Remedy]:
    edits, link = edits_for(message), next(links_for(message), None)
    # Beside an edit, a link is of use only if it leads to better data.
    return [*edits, link] if link and link.place and (not edits or link.place[0] == "site_data") else edits
