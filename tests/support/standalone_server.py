"""Runs in the venv without QGIS: calls the public functions for requests read from standard input."""

import json
import logging
import sys
import traceback
import warnings

from slope_stability import standalone

FUNCTIONS = {f.algorithm: f for f in vars(standalone).values() if hasattr(f, "algorithm")}


class Collector(logging.Handler):
    def __init__(self):
        super().__init__()
        self.lines = []

    def emit(self, record):
        self.lines.append(record.getMessage())


def answer(algorithm, parameters):
    logger = logging.getLogger("slope_stability")
    logger.setLevel(logging.INFO)
    logger.handlers = [Collector()]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            results = FUNCTIONS[algorithm](**{name.lower(): value for name, value in parameters.items()})
        except standalone.SlopeStabilityError as error:
            return {"refused": str(error)}
        except Exception:
            return {"crashed": traceback.format_exc()}
    return {
        "results": {name.upper(): value for name, value in results.items() if not hasattr(value, "geometry")},
        "warnings": [
            str(w.message) for w in caught if issubclass(w.category, (standalone.SlopeStabilityWarning, RuntimeWarning))
        ],
        "log": logger.handlers[0].lines,
    }


for request in sys.stdin:
    print(json.dumps(answer(*json.loads(request))), flush=True)
