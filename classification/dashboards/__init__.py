"""The figures of the dashboards, which pages, downloads, the report and the API all share."""
