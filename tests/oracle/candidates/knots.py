"""basis.knots without NumPy, with the flaw that its first argument names."""

import json
import os
import sys
import time

FLAW = sys.argv[1]
highest = []


def knots(x, count, placement):
    if count < 2 or any(type(each) is str for each in x) or len(set(x)) < 2:
        return {"refused": "bad input"}
    if placement != "equal":
        return {"unsupported": "quantiles"}
    if FLAW == "buffer" and len(x) > 4096:
        os._exit(11)
    if FLAW == "slow" and len(x) > 4096:
        time.sleep(1.5)
    highest.append(max(x))
    top = max(highest) if FLAW == "leak" else max(x)
    return {"outputs": {"knots": [min(x) + (top - min(x)) * k / (count - 1) for k in range(count)]}}


sys.stdin.readline()
print(json.dumps({"protocol": 1, "operations": ["basis.knots"]}), flush=True)
for request in sys.stdin:
    print(json.dumps(knots(**json.loads(request)["inputs"])), flush=True)
