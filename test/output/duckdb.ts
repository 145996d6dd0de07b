/** DuckDB, as a reader that shares no code with ours. */
import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();

/** The rows as objects, with 64-bit integers as numbers. */
export async function query(sql) {
  const rows = (await connection.runAndReadAll(sql)).getRowObjectsJS();
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([key, cell]) => [key, typeof cell === 'bigint' ? Number(cell) : cell])),
  );
}

/** The values of a query's one column. */
export async function column(sql) {
  return (await query(sql)).map((row) => Object.values(row)[0]);
}

/** A partitioned table, for a FROM clause. */
export function partitioned(directory, key = 'scenario_id') {
  return `read_parquet('${directory}/*/data.parquet', hive_partitioning = true, hive_types = {${key}: int})`;
}

const TYPES = {
  DOUBLE: 'f64',
  TINYINT: 'i8',
  INTEGER: 'i32',
  BIGINT: 'i64',
  UINTEGER: 'u32',
  UBIGINT: 'u64',
  BOOLEAN: 'bool',
  VARCHAR: 'str',
  DATE: 'date',
};

/** A file's columns as `name:type`, with `?` after a nullable one. */
export async function schemaOf(file) {
  const columns = await query(`describe from read_parquet('${file}', hive_partitioning = false)`);
  const repetitions = await column(`select repetition_type from parquet_schema('${file}') offset 1`);
  return columns.map(
    ({ column_name, column_type }, i) =>
      `${column_name}:${TYPES[column_type]}${repetitions[i] === 'OPTIONAL' ? '?' : ''}`,
  );
}
