"""One definition per table and view, giving its pandera schema, its DDL and its entry in the data dictionary."""
