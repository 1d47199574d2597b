"""A design against its base. The analysis business-case, the pages, the sizing command and the report all use this.

    case = BusinessCase(study, result, base_of(study))
    print(headline(case), case.values["simple_payback_years"])

base.py finds and evaluates the base, case.py compares two results, which takes about a millisecond, and wording.py
puts the comparison into sentences.
"""

from skerry.analyses.business.base import Base, NoBase, base_of
from skerry.analyses.business.case import BusinessCase
from skerry.analyses.business.wording import headline

__all__ = ["Base", "BusinessCase", "NoBase", "base_of", "headline"]
