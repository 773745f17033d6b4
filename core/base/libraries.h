/* What plugins may count on, and only the whole process can have: GSL returns its errors, and
 * OpenBLAS leaves the cores to the parallel loop. */
#ifndef BRINK_BASE_LIBRARIES_H
#define BRINK_BASE_LIBRARIES_H

/* For good. */
void brink_libraries_claim(void);
/* Until every borrower, on whatever thread, has returned them. */
void brink_libraries_borrow(void);
void brink_libraries_return(void);

#endif
