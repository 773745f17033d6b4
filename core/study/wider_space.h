/* A space with further coordinates, which are standard normal in the users' units. */
#ifndef BRINK_STUDY_WIDER_SPACE_H
#define BRINK_STUDY_WIDER_SPACE_H

#include <brink/data.h>

typedef struct brink_wider_space {
  brink_space space; /* first, so that its maps find the rest */
  const brink_space *narrow;
} brink_wider_space;

void brink_wider_space_init(brink_wider_space *wider, const brink_space *narrow, size_t more);
/* The working coordinate that lies so many standard deviations from the centre. */
double brink_wider_coordinate(const brink_wider_space *wider, double sds);

#endif
