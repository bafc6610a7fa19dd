"""Joins a ligand to the AMOEBA files that are loaded with it. It needs only OpenMM.

Every ligand's XML file carries a copy of this script, because OpenMM 8.5 and 8.6 fail on a second
file that has AMOEBA bonds, angles or van der Waals sites.
"""

from typing import Any


def join(force_field: Any, types: dict[str, str], needs_names: bool, terms: str) -> None:
    """`types` is by atom name, and `terms` holds the tags that OpenMM cannot read twice."""
    # All scripts run among the loader's own variables, so everything stays within this function.
    import io
    import warnings
    from xml.etree import ElementTree

    from openmm import app

    root, own = ElementTree.fromstring(terms), set(types.values())

    def generators(term: str) -> list[Any]:
        kind = getattr(app.forcefield, f"Amoeba{term}Generator")
        return [each for each in force_field.getGenerators() if isinstance(each, kind)]

    def load_terms() -> None:
        """OpenMM compares a second tag's constants with attributes that it never set."""
        powers = ("cubic", "quartic", "pentic", "sextic")
        for generator in generators("Angle") + generators("OutOfPlaneBend"):
            builder = getattr(generator, "angleBuilder", None) or generator.builder
            constants = {power: str(getattr(builder, power)) for power in powers}
            vars(generator).update({"type": "ALLINGER"} | constants | vars(generator))
        for generator in generators("Vdw"):
            scales = {"vdw14Scale": 1.0, "vdw15Scale": 1.0}
            vars(generator).update(scales | vars(generator.builder) | vars(generator))
        force_field.loadFile(io.StringIO(terms))

        # Each generator of bonds expects to know them all.
        first, *others = generators("Bond")
        for other in others:
            if any(
                float(getattr(first.builder, power)) != float(getattr(other.builder, power))
                for power in powers[:2]
            ):
                raise ValueError("All <AmoebaBondForce> tags must use identical scale factors")
            first.builder.bondParams += other.builder.bondParams
            force_field.getGenerators().remove(other)
        for generator in generators("WcaDispersion"):  # of implicit solvent
            for site in root.iter("Vdw"):
                radius, depth = float(site.attrib["sigma"]) / 2, float(site.attrib["epsilon"])
                generator.builder.registerParams(site.get("class"), radius, depth)

    def honour_in_plane() -> None:
        """OpenMM projects an angle into the plane if its atom has out-of-plane bends."""
        flags = {
            tuple(angle.get(f"class{n}") for n in (1, 2, 3))[::way]: angle.get("inPlane") == "True"
            for angle in root.iterfind("AmoebaAngleForce/Angle")
            for way in (1, -1)
        }
        builder = generators("OutOfPlaneBend")[0].builder
        classify = builder.classifyAngles

        def by_flags(angles: Any, classes: Any, *others: Any) -> tuple[Any, Any, Any]:
            projected, bends, ordinary = classify(angles, classes, *others)
            moved = {a for a in projected if not flags.get(tuple(classes[n] for n in a[:3]), True)}
            ordinary = sorted(ordinary + [angle[:3] for angle in moved])
            return [angle for angle in projected if angle not in moved], bends, ordinary

        builder.classifyAngles = by_flags

    def match_by_name(system: Any, data: Any, atoms: list[Any]) -> bool:
        """OpenMM matches by bonds alone, which may swap the like atoms of a symmetric group."""
        found = {atom.index: data.atomType[atom] for atom in atoms}
        named = {atom.index: types.get(atom.name) for atom in atoms}

        def graph(kinds: Any) -> Any:
            return {
                kinds[a.index]: (a.element, {kinds.get(k) for k in data.bondedToAtom[a.index]})
                for a in atoms
            }

        if graph(named) != graph(found):
            return False
        masses = {kind: system.getParticleMass(index) for index, kind in found.items()}
        for atom in atoms:
            data.atomType[atom] = data.atomClasses[atom.index] = types[atom.name]
            system.setParticleMass(atom.index, masses[types[atom.name]])
        return True

    class BeforeTheForces:
        def createForce(self, system: Any, data: Any, *_: Any) -> None:
            # OpenMM would give the angles of an earlier System to the same atom numbers here.
            for generator in generators("Angle"):
                generator.angleBuilder.angleParams.clear()
            for generator in generators("StretchBend"):
                generator.builder.stretchBendParams.clear()
            for residue in dict.fromkeys(a.residue for a in data.atoms if data.atomType[a] in own):
                if not match_by_name(system, data, list(residue.atoms())) and needs_names:
                    warnings.warn(
                        f"The atoms of residue {residue.name} {residue.id} lack the names of the "
                        "ligand's PDB file. Some have the same bonds but different parameters, "
                        "and may now be swapped. Restore the names",
                        stacklevel=2,
                    )

    load_terms()
    honour_in_plane()
    force_field.getGenerators().insert(0, BeforeTheForces())
