"""A label is written once, perhaps with TeX, and serves matplotlib, a browser and a CSV file."""

import re

from matplotlib.mathtext import get_unicode_index

_FONT = "(?:math[a-z]+|text|operatorname)"
_TEX_WORDS = {"left": "", "right": "", "sqrt": "√"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789r", "₀₁₂₃₄₅₆₇₈₉ᵣ")


def with_powers(text: str) -> str:
    """Python's 1.2e+06 becomes 1.2×10⁶. TeX would set it as the sum 1.2e + 06."""
    return re.sub(r"(?<=\d)e([+-]\d+)", lambda e: f"×10{str(int(e[1])).translate(_RAISED)}", text)


def for_browser(text: str) -> str:
    """Formulas lose their TeX, and get Unicode's indices and powers."""
    return re.sub(r"\$(.*?)\$", lambda formula: _unicode_formula(formula[1]), with_powers(text))


def _unicode_formula(tex: str) -> str:
    text = _plain_formula(tex).replace("-", "−")
    text = re.sub("_(?=∞|eq)", "", text)  # Unicode has no such subscripts.
    text = re.sub(r"_(\d+|r)\b", lambda index: index[1].translate(_LOWERED), text)
    return re.sub(r"\^(\d)", lambda power: power[1].translate(_RAISED), text)


def plain(text: str) -> str:
    """Without TeX: ``$\\langle x_2\\rangle/\\sqrt{4Dt}$`` becomes ⟨x_2⟩/√(4Dt)."""
    return re.sub(r"\$(.*?)\$", lambda formula: _plain_formula(formula[1]), text)


def _plain_formula(tex: str) -> str:
    tex = re.sub(r"\\[td]?frac(\{[^{}]*\}|\w)(\{[^{}]*\}|\w)", r"\1/\2", tex)
    tex = re.sub(rf"\\(?!{_FONT})([A-Za-z]+) ?", lambda command: _plain_command(command[1]), tex)
    tex = re.sub(rf"\\{_FONT} ?(?:\{{([^{{}}]*)\}})?", r"\1", tex)
    tex = re.sub(r"\\[,;! ]", " ", tex).replace("\\", "")
    tex = re.sub(r"\{(\w)\}", r"\1", tex).replace("{", "(").replace("}", ")")
    return re.sub(r" *= *", " = ", tex)


def _plain_command(name: str) -> str:
    try:
        return _TEX_WORDS[name] if name in _TEX_WORDS else chr(get_unicode_index(f"\\{name}"))
    except ValueError:  # A function, such as ln.
        return f"{name} "
