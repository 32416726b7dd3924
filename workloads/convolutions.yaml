description: A program that runs layers of convolutions, on tensor units if its stack has any
command: ../designs/tensor/application.c
