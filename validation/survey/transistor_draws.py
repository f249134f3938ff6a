"""Random transistors: MESFETs, double-gate MOSFETs, and MOSFETs with implants under top contacts.
Each is a file of problems/ and the keys that change it."""
from survey.chance import Chance, short

Keys = dict[str, object]


def mesfet(chance: Chance) -> tuple[str, Keys]:
    size, depth, doping = chance.scale(0.05, 0.4), chance.scale(0.12, 0.3), chance.scale(3e16, 3e17)
    ends = f"y < {min(size, depth) / 2} && (x < {size} || x > {5 * size:g})"
    return "mesfet", {
        "device.length": f"{6 * size:g}", "device.depth": depth,
        "device.doping": f"{ends} ? {short(chance.scale(3, 10) * doping)} : {doping}",
        "contact.source.to": size, "contact.drain.from": f"{5 * size:g}",
        "contact.gate.from": 2 * size, "contact.gate.to": short(chance.scale(2.8, 4) * size),
        "contact.gate.barrier": chance.between(0.6, 0.9),
        "contact.gate.voltage": chance.between(-1, 0.2)}


def double_gate(chance: Chance) -> tuple[str, Keys]:
    end, oxide = short(0.05 + chance.scale(0.025, 0.5)), chance.scale(1e-3, 4e-3)
    ends = f"x < 0.05 || x > {end}"
    return "mosfet", {
        "device.length": f"{end + 0.05:g}", "device.depth": chance.scale(0.008, 0.03),
        "device.doping": f"{ends} ? {chance.scale(2e18, 5e19)} : {chance.scale(1e14, 1e17)}",
        "constants.gates": chance.between(-0.1, 0.9),
        "contact.front.to": end, "contact.front.oxide": oxide,
        "contact.back.to": end, "contact.back.oxide": oxide,
        "contact.back.voltage": chance.pick(["gates", "0"])}


def implanted(chance: Chance) -> tuple[str, Keys]:
    length, depth = short(0.2 + chance.scale(0.05, 0.4)), chance.scale(0.015, 0.04)
    inwards = f"max(0, min(x, {length} - x) - 0.08)"
    implant = f"exp(-({inwards}/{chance.scale(0.004, 0.012)})^2 - (y/{depth})^2)"
    return "mesfet", {
        "device.length": length, "device.depth": depth,
        "device.doping": f"{chance.scale(2e18, 3e19)}*{implant} + {chance.scale(1e14, 1e16)}",
        "contact.source.to": 0.05, "contact.drain.from": f"{length - 0.05:g}",
        "contact.gate.from": 0.09, "contact.gate.to": f"{length - 0.09:g}",
        "contact.gate.oxide": chance.scale(1.5e-3, 5e-3), "contact.gate.barrier": 0.4,
        "contact.gate.voltage": chance.between(0, 1.2)}


def draw(seed: int) -> tuple[str, Keys]:
    chance = Chance(seed)
    name, keys = (mesfet, double_gate, implanted)[seed % 3](chance)
    return name, {
        **keys, "device.scattering": chance.pick(["phonons", "relaxation"]),
        "device.contacts": chance.pick(["neutral", "reservoir"]), "device.acoustic": "inelastic",
        "device.impurities": "yes", "contact.drain.voltage": chance.scale(0.05, 2),
        "device.temperature": chance.between(250, 400) if chance.happens(0.3) else 300}
