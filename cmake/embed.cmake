# Writes OUTPUT, a C file that holds each of FILES, for harness/base/embedded.h.
set(arrays "")
set(entries "")
set(index 0)
foreach(path IN LISTS FILES)
  file(READ "${path}" bytes HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${bytes}")
  string(APPEND arrays "static const unsigned char file${index}[] = {${bytes}0};\n")
  string(APPEND entries "    if (strcmp(path, \"${path}\") == 0)\n        return (const char *)file${index};\n")
  math(EXPR index "${index} + 1")
endforeach()
file(WRITE "${OUTPUT}"
  "#include \"base/embedded.h\"\n#include <string.h>\n${arrays}"
  "const char *embedded(const char *path)\n{\n${entries}    return NULL;\n}\n")
