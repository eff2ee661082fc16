"""One declarative profile per standard. No other package tests a standard's name."""

from leadlca.findings import Unreadable
from leadlca.names import did_you_mean, fold, use_one_of
from leadlca.standards import cnia, ila, ndrc, tin, zinc
from leadlca.standards.profile import Profile
from leadlca.text import Text

PROFILES = {module.PROFILE.name: module.PROFILE for module in (ila, zinc, tin, ndrc, cnia)}


def profile_named(typed: str) -> Profile:
    if fold(typed) in PROFILES:
        return PROFILES[fold(typed)]
    cause = Text("'{typed}' is not a known standard.", typed=typed)
    raise Unreadable(cause, did_you_mean(typed, PROFILES) + use_one_of(PROFILES))
