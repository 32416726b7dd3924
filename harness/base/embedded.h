/* Templates, preludes and drivers, which the build copies into the program. */
#ifndef BASE_EMBEDDED_H
#define BASE_EMBEDDED_H

/* The text of a file that CMakeLists.txt lists, by its path in the source tree. */
const char *embedded(const char *path);

#endif
