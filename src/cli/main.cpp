#include "fnls/program.hpp"

int main(int argc, char** argv) { return fnls::run_program(argc, argv); }
