"""The XML of OpenGeoSys project files."""


def properties(*others: str, **values: float) -> str:
    """Constant material properties, and others that are written out already."""
    entries = (leaves(name=name, type="Constant", value=value) for name, value in values.items())
    return tag("properties", *(tag("property", entry) for entry in [*entries, *others]))


def leaves(**values: object) -> str:
    """One element for each value."""
    return "".join(tag(name, str(value)) for name, value in values.items())


def tag(name: str, *children: str, **attributes: object) -> str:
    """An element around its children."""
    opening = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{opening}>{''.join(children)}</{name}>\n"
