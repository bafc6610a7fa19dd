"""The flags of `sxlmd ligand`, and its course from Tinker's files to OpenMM's."""

import argparse
import re
import sys
import warnings
from pathlib import Path

from ...files.text import InputError, printable
from ..flags import check_sizes
from ..output import write_bytes


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags. OpenMM is not imported until `run`."""
    parser.add_argument("xyz", metavar="XYZ", help="a Tinker xyz file, such as Poltype's final.xyz")
    parser.add_argument(
        "--forcefield",
        nargs="+",
        default=[],
        metavar="FILE",
        help="its key and parameter files (default: found as Tinker finds them)",
    )
    parser.add_argument(
        "--out",
        required=True,
        metavar="NAME",
        help="writes NAME.xml and NAME.pdb. A NAME of three characters also names the residue, "
        "which is otherwise LIG",
    )


def run(args: argparse.Namespace) -> int:
    check_sizes(args.xyz, args.forcefield)
    stem = re.sub(r"\.(xml|pdb)$", "", args.out, flags=re.I)
    if re.split(r"[/\\]", stem)[-1] in ("", ".", ".."):
        raise ValueError("--out needs a name for the two files, such as --out ligand")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            summary = _convert(args.xyz, args.forcefield, Path(f"{stem}.xml"), Path(f"{stem}.pdb"))
        finally:
            for warning in caught:
                print(f"warning: {warning.message}", file=sys.stderr)
    print(summary)
    return 0


def _convert(xyz: str, files: list[str], xml: Path, pdb: Path) -> str:
    from ...files.residues import is_standard
    from .check import check
    from .reading import read_ligand
    from .writing import SIGNATURE, Writer

    for path in filter(Path.exists, (xml, pdb)):
        with open(path, "rb") as stream:
            if SIGNATURE.split(",")[0].encode() not in stream.read(200):
                raise InputError(path, "sxlmd ligand did not write this file. Choose another --out")
    name = re.sub(r"[^\w.+-]", "_", xml.stem, flags=re.A)
    usable = re.fullmatch("[A-Z0-9]{3}", name.upper()) and not is_standard(name.upper())
    residue = name.upper() if usable else "LIG"
    ligand = read_ligand(xyz, files)
    writer = Writer(ligand, name, residue)
    texts = writer.xml(), writer.pdb()
    check(ligand, *texts, writer.template)
    for path, text in zip((xml, pdb), texts, strict=True):
        write_bytes(path, text.encode())
    charge = round(sum(values[0] for values in ligand.terms["multipole"].values()), 4) + 0.0
    return (
        f"Wrote {printable(str(xml))} and {printable(str(pdb))}: residue {residue}, template "
        f"{writer.template}, {len(ligand.elements)} atoms, charge {charge:g}.\n"
        "Every term equals that of loadTinker's System. "
        f'Load it with ForceField("amoeba2018.xml", "{printable(str(xml))}").'
    )
