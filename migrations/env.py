"""Runs the revisions on the connection that prevdb._database.migrate supplies."""

# Importing this registers DuckDB's DefaultImpl subclass, which has transactional DDL.
import duckdb_sqlalchemy.alembic_impl  # noqa: F401
from alembic import context

connection = context.config.attributes["connection"]
# Alembic makes its version table before the first revision runs.
connection.exec_driver_sql("CREATE SCHEMA IF NOT EXISTS internal")
context.configure(connection=connection, version_table_schema="internal")
with context.begin_transaction():
    context.run_migrations()
