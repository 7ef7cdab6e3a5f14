"""What checks hand to reports: findings, what was and was not checked, tables and charts."""
