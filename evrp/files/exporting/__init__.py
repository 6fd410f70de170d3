"""Plans as workbooks, reports and map files, and the scenario as a workbook."""
