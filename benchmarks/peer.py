"""Print the CPU seconds of one peer evaluation. Runs in an environment that has PyZeta 0.1.1."""

import math
import statistics
import time

from pyzeta.core.pyzeta_types.function_systems import FunctionSystemType
from pyzeta.core.zetas.selberg_zeta import SelbergZeta
from pyzeta.framework.initialization.initialization_handler import PyZetaInitializationHandler

POINT, ORDER = 0.1 + 20j, 9  # the lowest order that gives 10 digits there
VALUE = -1.98643083870295746 + 2.38648154515168678j

PyZetaInitializationHandler.initPyZetaServices()
torus = {"outerLen": 7.0, "innerLen": 7.0, "angle": math.pi / 2}
zeta = SelbergZeta(functionSystem=FunctionSystemType.FUNNEL_TORUS, systemInitArgs=torus)

# The first call compiles and lists the words, and is not timed.
if not abs(zeta(POINT, ORDER)[0] / VALUE - 1) < 1e-10:
    raise SystemExit("the peer's value is wrong")

seconds = []
for _ in range(200):
    started = time.process_time()
    zeta(POINT, ORDER)
    seconds.append(time.process_time() - started)
print(statistics.median(seconds))
