description: A program that serialises batches of Protocol Buffers, on serialisers if its stack has any
command: ../designs/protobuf/application.c
stack:
  sources: ../designs/protobuf/driver.c, ../designs/protobuf/orders.proto
  libraries: protobuf-c
