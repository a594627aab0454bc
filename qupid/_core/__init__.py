"""Only the old names that pickles need. `legacy` has them all."""

import sys

from . import legacy

sys.modules.update(dict.fromkeys(legacy.OLD_MODULES, legacy))
