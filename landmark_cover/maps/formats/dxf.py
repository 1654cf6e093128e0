"""Reads a DXF drawing with ezdxf, or with GDAL where ezdxf cannot open it."""

from __future__ import annotations

import codecs
import dataclasses
import io
import logging
import re
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from landmark_cover.common.files import protect
from landmark_cover.common.text_files import printable, read_bytes
from landmark_cover.errors import InputError
from landmark_cover.geometry.polygons import NOTHING, repaired
from landmark_cover.maps.units import DXF_UNITS

from .features import Feature, Shapes, check_coordinates
from .gis import read_with_gdal

if TYPE_CHECKING:
    from .dxf_entities import Figure

_OPENING = rb'(\xef\xbb\xbf)?\s*(999\s*\n.*\n\s*)*0\s+SECTION|AutoCAD Binary DXF'
_ANNOTATION = re.compile('M?TEXT|ATT(DEF|RIB)|.*DIMENSION|.*LEADER|TOLERANCE|ACAD_TABLE|VIEWPORT')

logging.getLogger('ezdxf').addHandler(logging.NullHandler())  # or Python prints its log on stderr


def read_dxf(path: Path) -> Shapes:
    """Model space. Its `crs` is the unit that the header names, or '' if it names none."""
    data = read_bytes(path)
    if not re.match(_OPENING, data):
        raise InputError('does not begin as a DXF file does; save it again as one')
    protect(path)
    notes: list[str] = []
    try:
        document = _opened(path, data, notes)
    except Exception as error:  # ezdxf raises errors of many kinds for a damaged file
        return _through_gdal(path, data, f'{printable(str(error)):.120}')
    from .dxf_entities import EntityReader  # late, as ezdxf is slow to import

    with np.errstate(all='ignore'):
        reader = EntityReader(document)
        features = _features(list(reader.figures()))
    if not features and not reader.skipped:
        with suppress(InputError):
            return _through_gdal(path, data, 'it found no entity')
    code = document.header.get('$INSUNITS') if b'$INSUNITS' in data else 0
    notes += _skipped_warnings(reader.skipped)
    return Shapes(features, crs=DXF_UNITS.get(code, ''), warnings=tuple(notes), is_drawing=True)


def _opened(path: Path, data: bytes, notes: list[str]) -> Any:
    import ezdxf.recover

    tidied = data.removeprefix(codecs.BOM_UTF8)
    if re.search(rb'SECTION[ \t]+\r?\n', data[:1000]):  # some programs pad their lines
        tidied = re.sub(rb'(?<![ \t])[ \t]+(?=\r?\n)', b'', tidied)
    with suppress(Exception):
        if tidied == data:
            return ezdxf.readfile(path)
    document, audit = ezdxf.recover.read(io.BytesIO(tidied.lstrip()))
    if audit.has_errors or audit.has_fixes or b'EOF' not in data[-100:]:
        notes.append('the DXF is damaged or cut short, so parts may be missing; check the plot')
    return document


def _through_gdal(path: Path, data: bytes, cause: str) -> Shapes:
    try:
        shapes = read_with_gdal(path, 'DXF')
    except InputError as error:
        raise InputError(f'ezdxf cannot read it ({cause}), and then: {error}') from None
    code = re.search(rb'\$INSUNITS\s+70\s+(\d{1,3})\s', data)
    note = (
        f'ezdxf cannot read it ({cause}), so GDAL did, which drops line widths and shows frozen '
        'layers; save it again from CAD to have it read in full'
    )
    return dataclasses.replace(
        shapes,
        crs=DXF_UNITS.get(int(code[1]) if code else 0, ''),
        warnings=(note, *shapes.warnings),
        is_drawing=True,
    )


def _features(figures: list[Figure]) -> tuple[Feature, ...]:
    if not figures:
        return ()
    counts = np.array([len(figure.xy) for figure in figures])
    xy, owner = np.concatenate([f.xy for f in figures]), np.repeat(np.arange(len(counts)), counts)
    areas = [figure.area for figure in figures]
    check_coordinates(xy)
    check_coordinates(shapely.get_coordinates(areas))
    lines, points = np.full((2, len(figures)), NOTHING, object)
    is_line = counts[owner] > 1
    if is_line.any():
        shapely.linestrings(xy[is_line], indices=owner[is_line], out=lines)
    points[counts == 1] = shapely.points(xy[~is_line])
    return tuple(
        Feature(_valid(figure.area), _properties(figure), line, point)
        for figure, line, point in zip(figures, lines, points, strict=True)
    )


def _valid(area: shapely.Geometry) -> shapely.Geometry:
    return area if area is NOTHING else repaired(area)


def _properties(figure: Figure) -> dict[str, Any]:
    properties: dict[str, Any] = {'layer': figure.layer, 'entityhandle': figure.handle}
    if figure.linetype.lower() not in ('', 'continuous'):
        properties['linetype'] = figure.linetype
    if figure.block:
        properties['block'] = figure.block
    if figure.hidden:
        properties['hidden'] = True
    return properties


def _skipped_warnings(skipped: Counter[str]) -> list[str]:
    counts = {kind: f'{count:,} {printable(kind)}' for kind, count in skipped.most_common()}
    annotation = [text for kind, text in counts.items() if _ANNOTATION.fullmatch(kind)]
    others = [text for text in counts.values() if text not in annotation]
    warnings = [f'skipped the annotation: {", ".join(annotation)}'] if annotation else []
    if others:
        warnings.append(
            f'skipped entities that cannot be read: {", ".join(others[:10])}; if they block, '
            'bind or explode them into lines in CAD'
        )
    return warnings
