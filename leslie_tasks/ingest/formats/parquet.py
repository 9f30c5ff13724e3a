"""Parquet. The column names are row 1, as in a CSV of the same table."""

from __future__ import annotations

import numpy as np
import pyarrow as pa
import pyarrow.parquet

from leslie_tasks.ingest import limits
from leslie_tasks.ingest.damaged_files import damaged_file
from leslie_tasks.ingest.formats.grid import Column, Grid


def read_parquet(data: bytes, name: str) -> Grid:
    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        limits.enforce_shape(name, about.num_rows, about.num_columns)
        unpacked = sum(about.row_group(index).total_byte_size for index in range(about.num_row_groups))
        limits.enforce(name, "unpacked bytes", unpacked, limits.FILE_BYTES)
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=about.schema.names)
        fields = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        return Grid([_column(field, file.read([field]).column(0)) for field in fields])
    except (pa.ArrowException, OSError, ValueError) as error:
        raise damaged_file(name, "Parquet", error) from error


def _column(heading: str, values: pa.ChunkedArray) -> Column:
    encoded = values.dictionary_encode().combine_chunks()
    kind = encoded.dictionary.type
    labels = pa.concat_arrays([pa.array([heading, ""]), encoded.dictionary.cast(pa.string()).fill_null("")])
    labels.validate(full=True)
    native = np.full(len(labels), pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind))
    native[:2] = False
    codes = np.asarray(encoded.indices.cast(pa.int32()).fill_null(-1)) + 2
    return Column(np.concatenate([np.zeros(1, np.int32), codes]), labels, native)
