"""The paper's studies of its analytic models, behind `sxlmd toy`."""
