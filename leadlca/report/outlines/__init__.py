"""Each standard's outline, under the name of its profile."""

from leadlca.report.outlines import cnia, general, ila, ndrc, tin, zinc
from leadlca.report.outlines.outline import Outline
from leadlca.standards.profile import Profile

OUTLINES = {"ila": ila.OUTLINE, "zinc": zinc.OUTLINE, "tin": tin.OUTLINE, "ndrc": ndrc.OUTLINE, "cnia": cnia.OUTLINE}


def outline_of(profile: Profile) -> Outline:
    return OUTLINES.get(profile.name, general.OUTLINE)
