"""The values of --model. Each module lists its own in ``FAMILIES``."""

from refimpl.cli.families import additive, functional, linear, threshold, transfer, transition

FAMILIES = {
    family.name: family
    for module in (linear, threshold, transition, functional, additive, transfer)
    for family in module.FAMILIES
}
