description: A program that decodes and sharpens JPEG images, on decoders if its stack has any
command: ../designs/jpeg/application.c
stack:
  sources: ../designs/jpeg/driver.c
  libraries: jpeg
