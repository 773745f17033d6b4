/* Finds a table's header, its separator, and the column of each name. */
#ifndef BRINK_TABLE_HEADER_H
#define BRINK_TABLE_HEADER_H

#include "table/records.h"
#include "table/table.h"

#define BRINK_NO_COLUMN ((size_t)-1)

typedef struct brink_header {
  brink_record names;
  brink_cursor body; /* just after the header */
  size_t *column;    /* the caller's room for the place of each column of the request */
  brink_cell *unit;  /* and for its unit, which is empty if the table gives none */
} brink_header;

/* The header is the line near the top that names every input, under one of `separators`, which are
 * tried in order. Outputs that the request does not name are left at BRINK_NO_COLUMN. */
brink_status brink_header_find(brink_cursor text, const char *separators,
                               const brink_table_request *request, brink_header *header);

/* "E (Pa)" and "E [Pa]" give "E". */
brink_cell brink_name_without_unit(brink_cell heading);

#endif
