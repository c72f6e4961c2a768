"""GDAL virtual rasters, which rasterio can read but not build."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from ..engine.geo.grid import Grid, Window


class Source(NamedTuple):
    path: str
    window: Window
    relative: bool = False
    band: int = 0  # 0: the same band as the one being described
    void: float | None = None  # a value of this source that lets others show through


def vrt_text(
    grid: Grid,
    sources: Iterable[Source],
    bands: Sequence[str],
    data_type: str,
    no_data: float,
    unit: str = "",
    metadata: Mapping[str, str] | None = None,
) -> str:
    sources = list(sources)
    lines = [f'<VRTDataset rasterXSize="{grid.width}" rasterYSize="{grid.height}">']
    lines += [f"<SRS>{escape(grid.crs.wkt)}</SRS>"] if grid.crs else []
    lines.append(f"<GeoTransform>{', '.join(repr(float(value)) for value in grid.transform)}</GeoTransform>")
    items = "".join(f"<MDI key={quoteattr(key)}>{escape(value)}</MDI>" for key, value in (metadata or {}).items())
    lines.append(f"<Metadata>{items}</Metadata>")
    for number, title in enumerate(bands, 1):
        lines.append(
            f'<VRTRasterBand dataType="{data_type}" band="{number}"><Description>{escape(title)}</Description>'
        )
        lines.append(f"<NoDataValue>{no_data}</NoDataValue><UnitType>{escape(unit)}</UnitType>")
        lines += [*(_source(source, number) for source in sources), "</VRTRasterBand>"]
    return "\n".join([*lines, "</VRTDataset>\n"])


def _source(source: Source, band: int) -> str:
    window, tag = source.window, "SimpleSource" if source.void is None else "ComplexSource"
    size = f'xSize="{window.width}" ySize="{window.height}"'
    return (
        f'<{tag}><SourceFilename relativeToVRT="{int(source.relative)}">{escape(source.path)}</SourceFilename>'
        f'<SourceBand>{source.band or band}</SourceBand><SrcRect xOff="0" yOff="0" {size}/>'
        f'<DstRect xOff="{window.column}" yOff="{window.row}" {size}/>'
        + ("" if source.void is None else f"<NODATA>{source.void!r}</NODATA>")
        + f"</{tag}>"
    )
