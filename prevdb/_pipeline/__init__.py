"""What changes a project's database: a refresh, a rollback or a migration."""
