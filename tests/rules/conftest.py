import sys
from pathlib import Path

# The breaches lie beside the tests, which importlib mode does not put on the path.
sys.path.insert(0, str(Path(__file__).parent))
